"""`explain`, `what_if` and `advise` in the installed package."""

import pickle
from pathlib import Path

import pytest

import elbowroom

ONE_MORE = Path(__file__).parents[2] / "fixtures" / "faults" / "one-more.yaml"


@pytest.fixture(scope="module")
def plan():
    return elbowroom.plan(ONE_MORE)


def test_a_plan_and_its_day_explain_a_job(plan):
    worst = min(plan.jobs, key=lambda job: job.on_time_live)
    found = elbowroom.explain(plan, worst.id)
    assert (found.on_time_live, found.causes[0].resources) == (worst.on_time_live, ["fit"])
    assert elbowroom.Dispatcher(plan).explain(worst.id).causes[0].resources == ["fit"]
    with pytest.raises(elbowroom.UsageError, match="no job `T9`"):
        elbowroom.explain(plan, "T9")


def test_advice_is_tried_as_dictionaries_or_from_a_file(plan, tmp_path):
    advice = elbowroom.advise(plan, goal=0.95)
    best = advice.suggestions[0]
    assert (advice.route.changes, best.changes[0].calendar) == (best.changes, "early")
    (tmp_path / "changes.jsonl").write_text(best.changes[0].to_json())
    for changes in (best.changes, best.changes[0], tmp_path / "changes.jsonl"):
        found = elbowroom.what_if(plan, changes)
        assert (found.before, found.after, found.is_clear) == (plan.metrics.on_time_live, best.on_time, True)
    assert elbowroom.check(found.plan())
    assert pickle.loads(pickle.dumps(found)).after == found.after


def test_a_wrong_change_has_its_index(plan):
    with pytest.raises(elbowroom.EventRefused) as refusal:
        elbowroom.what_if(plan, [{"event": "cancel", "job": "T1"}, {"event": "cancel", "job": "T9"}])
    assert (refusal.value.code, refusal.value.index) == ("unknown_name", 1)
