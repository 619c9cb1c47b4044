"""The installed package, as a user has it."""

import doctest
import json
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from datetime import datetime, timedelta
from pathlib import Path

import pandas
import pytest

import elbowroom

ROOT = Path(__file__).parents[2]
SMALL = ROOT / "fixtures" / "small.yaml"
FAULTS = ROOT / "fixtures" / "faults"
ENVIRONMENT = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT, cwd=ROOT).stdout


def one_pit(count=4, **keys):
    tasks = {f"t{number}": {"duration": count - number, "needs": {"pit": 1}} for number in range(count)}
    return elbowroom.Problem(resources={"pit": 1}, tasks=tasks, **keys)


def test_the_docstring_runs():
    assert doctest.testmod(elbowroom) == (0, 3)


def test_the_command_gives_the_same_plan():
    printed = run("elbowroom", "plan", SMALL, "--json", "--seed", "7", "--goal", "flex")
    assert elbowroom.plan(elbowroom.read(SMALL), seed=7, goal="flex", threads=1).to_json() == printed


def test_a_frame_is_read_like_a_sheet():
    frame = pandas.DataFrame(
        {
            "train": ["A", "A", "B"],
            "task": ["lift", "test, twice", "lift"],
            "duration": pandas.to_timedelta(["2h", "30min", "1h"]),
            "after": [None, ["lift"], None],
            "needs": [{"pit": 1}, "fit", "pit"],
            "release": pandas.to_datetime(["2027-01-11 06:00", None, "2027-01-11 06:00"]),
        }
    )
    problem = elbowroom.Problem.from_frame(frame, {"pit": 1}, {"fitter 1": ["fit"]}, start=datetime(2027, 1, 11, 6))
    schedule = elbowroom.solve(problem)
    assert (schedule.status, schedule.metrics.makespan) == ("optimal", 180)
    assert schedule.to_frame().set_index("id").start["A.test, twice"] == 120
    assert elbowroom.robustify(schedule, deadline=timedelta(hours=5)).deadline == 300


def test_errors_carry_their_message_and_pickle(tmp_path):
    (tmp_path / "p.yaml").write_text("resources: {pit: 1}\ntasks:\n  a: {duration: 1, needs: {pti: 1}}")
    with pytest.raises(elbowroom.InputError, match="did you mean `pit`") as bad:
        elbowroom.read(tmp_path / "p.yaml")
    assert pickle.loads(pickle.dumps(bad.value)).line == 3
    with pytest.raises(elbowroom.NoPlan) as none:
        elbowroom.plan(one_pit(), deadline=9)
    assert (none.value.status, pickle.loads(pickle.dumps(none.value)).reason.resources) == ("infeasible", ["pit"])
    with pytest.raises(elbowroom.UsageError, match="did you mean `esta`"):
        elbowroom.plan(one_pit(), method="esat")
    with pytest.raises(elbowroom.UsageError, match="-1"):
        elbowroom.plan(one_pit(), seed=-1)


def test_check_judges_a_plan_that_was_changed():
    plan = elbowroom.plan(one_pit())
    changed = plan.to_dict()
    del changed["posted"][0], changed["roster"]
    assert elbowroom.check(plan)
    assert [fault.resources for fault in elbowroom.check(changed).faults] == [["pit"]]


def test_check_says_whether_a_plan_is_controllable():
    plan = elbowroom.plan(elbowroom.Problem(tasks={"sand": {"duration": [2, 4, 10]}}, deadline=9))
    verdict = elbowroom.check(plan, controllable=True)
    assert verdict and verdict.controllable is False
    assert [step.kind for step in verdict.cycle] == ["release", "longest", "deadline"]


def test_everything_pickles_and_a_plan_draws_itself():
    plan = elbowroom.plan(SMALL)
    for value in [plan.problem, plan, elbowroom.solve(one_pit()), elbowroom.simulate(plan, runs=20)]:
        assert pickle.loads(pickle.dumps(value)) == value
    assert plan._repr_svg_().lstrip().startswith("<svg")


def test_a_dispatcher_goes_on_after_pickling():
    day = elbowroom.Dispatcher(elbowroom.plan(one_pit(), deadline=20), repair="off")
    first = day.send(at=0, event="tick").ready[0]
    day.send({"at": 0, "event": "started", "task": first})
    with pytest.raises(elbowroom.EventRefused, match="not waiting"):
        day.send(at=1, event="started", task=first)
    finish = json.dumps({"at": 9, "event": "finished", "task": first})
    assert pickle.loads(pickle.dumps(day)).send(finish) == day.send(finish)
    assert day.send(at=9, event="replan", plan=day.plan()).ready


def test_a_dispatcher_takes_batches_and_keeps_a_record(tmp_path):
    day = elbowroom.Dispatcher(elbowroom.plan(ROOT / "fixtures" / "every-event.yaml"))
    events = [
        {"at": at, "event": "finished", "task": f"8601.{name}"} for at, name in [(60, "inspect"), (225, "brakes")]
    ]
    with pytest.raises(elbowroom.EventRefused) as refusal:
        day.send_batch([*events, events[0]])
    assert (refusal.value.code, refusal.value.index, day.state().events) == ("wrong_status", 2, 0)
    assert [answer.at for answer in day.send_batch(events)] == [60, 225]
    assert day.send(at=230, event="merge", problem={}).recorded == ["8601"]
    assert list(day.record(late=True, save=tmp_path / "record.xlsx").to_frame().late_by) == [15]
    assert (tmp_path / "record.xlsx").exists()
    assert pickle.loads(pickle.dumps(day)).record() == day.record(job="8601")


def test_plans_and_schedules_list_their_stints():
    problem = elbowroom.read(FAULTS / "handover-past-leave.json")
    # Worker 1 goes home at 14:00, which is minute 480, and worker 2 is on leave.
    for answer in [elbowroom.plan(problem), elbowroom.solve(problem)]:
        stints = [(stint.people, stint.start, stint.end) for stint in answer.tasks[0].stints]
        assert stints == [(["worker 1"], 420, 480), (["worker 3"], 480, 540)]
        assert list(answer.tasks[0].stints.to_frame().end) == [480, 540]
    assert elbowroom.plan(one_pit()).tasks[0].stints == []


def test_a_plan_gives_its_live_chances_and_what_steadiness_costs():
    old = elbowroom.plan(SMALL)
    assert old.metrics.on_time_live == pytest.approx(sum(job.on_time_live for job in old.jobs) / len(old.jobs))
    assert old.changes is None
    new, fresh = elbowroom.plan(SMALL, from_=old, seed=1), elbowroom.plan(SMALL, seed=1)
    assert new.changes.steadiness_cost == pytest.approx(fresh.metrics.on_time - new.metrics.on_time)
    assert new.changes.steadiness_cost_live == pytest.approx(fresh.metrics.on_time_live - new.metrics.on_time_live)


def test_a_dispatcher_tells_of_work_that_is_handed_over_or_paused():
    day = elbowroom.Dispatcher(elbowroom.plan(FAULTS / "sick-mid-task.yaml"))
    day.send(at=0, event="started", task="T1.a", by=["worker 1"])
    for away, people in [("worker 1", ["worker 2"]), ("worker 2", [])]:
        answer = day.send(at=60, event="outage", person=away)
        assert [(handed.task, handed.people) for handed in answer.handed] == [("T1.a", people)]
        assert day.state().tasks[0].paused is (not people)


def test_a_function_is_an_ordering_rule():
    for sign, order in [(1, ["t0", "t1", "t2", "t3"]), (-1, ["t3", "t2", "t1", "t0"])]:
        plan = elbowroom.plan(one_pit(), method="esta", ordering=lambda arc, sign=sign: sign * arc.before.duration)
        assert plan.roster[0].tasks == order
    like_flexi = elbowroom.plan(one_pit(), method="esta", ordering=lambda arc: arc.flex_i)
    assert like_flexi.posted == elbowroom.plan(one_pit(), method="esta-flexi").posted
    with pytest.raises(ZeroDivisionError):
        elbowroom.plan(one_pit(), method="esta", ordering=lambda arc: 1 / 0)


def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_search():
    problem = elbowroom.read(ROOT / "fixtures" / "depot-week.yaml")
    # A background job, as in CI, starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Only a thread that gets the interpreter lock can send it, and only a search that obeys it ends within the hour.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        elbowroom.plan(problem, goal="flex", time_limit=3600)


def test_the_worked_examples_run(tmp_path):
    assert "room_per_hour" in run(sys.executable, "examples/new_heuristic.py")
    assert '"error"' not in run("examples/planners_week.sh", tmp_path)
    assert "The day is done" in run(sys.executable, "examples/shop_floor.py", tmp_path / "plan.json")


def test_the_manual_runs(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
    (tmp_path / "manual.py").write_text("\n".join(blocks[:-1]))
    assert "True" in run(sys.executable, tmp_path / "manual.py")


def test_the_page_on_hooks_runs(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "hooks.md").read_text(), re.DOTALL)
    (tmp_path / "hooks.py").write_text("\n".join(blocks))
    assert "longest_free latest_finish" in run(sys.executable, tmp_path / "hooks.py")


def test_a_mapping_says_what_a_heading_means(tmp_path):
    sheet = tmp_path / "export.csv"
    sheet.write_text("Arbeitsgang;Zeitbedarf;Nach\nHeben;2;\nSenken;3;Heben\n", encoding="utf-8")
    with pytest.raises(elbowroom.InputError) as refusal:
        elbowroom.read(sheet)
    assert refusal.value.columns[1].flag == "--column 'Zeitbedarf=duration'"
    with pytest.warns(UserWarning):
        problem = elbowroom.read(sheet, columns={"Zeitbedarf": "hours", "Nach": "after"}, start="2027-03-01 06:00")
    assert (problem.understood.tasks, problem.understood.links) == (2, 1)
    assert elbowroom.solve(problem).metrics.makespan == 300
