"""A researcher's own policy, chaining rule and metric; the run in steps; and the network as an array and a graph."""

import json
import pickle
import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import networkx
import numpy
import pandas
import pytest
from gymnasium.utils.env_checker import check_env

import elbowroom
from elbowroom.gym import DispatchEnv

FIXTURES = Path(__file__).parents[2] / "fixtures"
RISKS = {
    "late_arrival": ["0m", "20m", "3h"],
    "late_chance": 0.3,
    "breakdowns": {"pit": {"every": "80h", "repair": "2h"}},
}


def project(seed, size=16):
    dice, tasks = random.Random(seed), {}
    for number in range(size):
        after = [other for other in tasks if dice.random() < 0.12]
        tasks[f"t{number}"] = {"duration": dice.randint(1, 9), "needs": {"crew": dice.randint(1, 3)}, "after": after}
    return elbowroom.Problem(resources={"crew": 5}, tasks=tasks, deadline=6 * size)


def latest_finish(floor):
    return sorted(floor.ready, key=lambda task: task.latest_finish)


def longest_free(request):
    return min(request.free, key=lambda chain: chain.end or 0)


def arcs_again(plan):
    return len(plan.posted)


@pytest.fixture(scope="module")
def plan():
    return elbowroom.plan(project(0), method="esta")


def without_policy(simulation):
    return {**simulation, "policy": None}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "path",
    ["busy-week.yaml", "every-event.yaml", "depot-week.yaml", "v1/problem.yaml", "../examples/fortnight.yaml"]
    + [f"benchmarks/tiny.{end}" for end in ("sch", "mm", "dzn")],
)
def test_a_copy_of_the_rule_gives_the_rules_results(path):
    problem = elbowroom.read(FIXTURES / path)
    if path == "busy-week.yaml":
        problem = elbowroom.Problem(problem.to_dict(), risks=RISKS)
    plan = elbowroom.plan(problem, time_limit=0.3)
    own, rule = (elbowroom.simulate(plan, policy=each, runs=4, each_run=True) for each in (latest_finish, "rule"))
    assert (own.policy, without_policy(own)) == ("own", without_policy(rule))


def test_any_policy_is_safe_and_sees_what_is_free(plan):
    dice = random.Random(0)

    def whimsical(floor):
        used = sum(task.needs["crew"] for task in floor.tasks if task.id in floor.running)
        assert floor.free == {"crew": 5 - used} and used <= 5
        assert all(task.needs["crew"] <= 5 - used for task in floor.ready)
        assert all(task.needs["crew"] > 5 - used for task in floor.waiting)
        links = {task.id: task.links for task in plan.problem.tasks}
        assert all(link["from"] in floor.finished for name in floor.running for link in links[name])
        return dice.sample(floor.tasks, len(floor.tasks)) if not floor.running or dice.random() < 0.5 else []

    found = elbowroom.simulate(plan, policy="rule", against=whimsical, runs=20)
    assert found.against.makespan > found.makespan


@pytest.mark.parametrize(
    ("policy", "error", "text"),
    [
        (lambda floor: [], elbowroom.UsageError, "starts nothing"),
        (lambda floor: None, elbowroom.UsageError, "list of the tasks"),
        (lambda floor: ["nobody"], elbowroom.UsageError, "no task 'nobody'"),
        (lambda floor: 1 / 0, ZeroDivisionError, "zero"),
    ],
)
def test_a_faulty_policy_ends_the_simulation_with_its_fault(plan, policy, error, text):
    with pytest.raises(error, match=text):
        elbowroom.simulate(plan, policy=policy, runs=500)


def test_scenarios_go_out_and_come_back_in_every_shape(plan, tmp_path):
    days = elbowroom.Scenarios.draw(plan, 5, law="b2", seed=3)
    expected = elbowroom.simulate(plan, law="b2", seed=3, runs=5, each_run=True).results
    days.save(tmp_path / "days.csv")
    days.to_frame().to_csv(tmp_path / "frame.csv")
    shapes = [
        days,
        pandas.read_csv(tmp_path / "days.csv"),
        days.durations,
        days.to_frame(),
        pickle.loads(pickle.dumps(days)),
    ]
    for given in [*shapes, tmp_path / "days.csv", tmp_path / "frame.csv"]:
        assert elbowroom.simulate(plan, scenarios=given, each_run=True).results == expected


def test_a_stepped_run_is_the_simulations_run_of_that_number(plan):
    stepper = elbowroom.Stepper(plan, 3, law="exp")
    while not stepper.done:
        assert stepper.result is None
        stepper.start(latest_finish(stepper.floor))
        stepper.advance()
    assert stepper.result == elbowroom.simulate(plan, policy="rule", law="exp", runs=3, each_run=True).results[2]


def test_a_stepper_waits_until_a_time_but_not_for_ever(plan):
    stepper = elbowroom.Stepper(plan)
    with pytest.raises(elbowroom.UsageError, match="nothing more will happen"):
        stepper.advance()
    stepper.advance(until=2.5)
    [started] = stepper.start(stepper.floor.ready[0].id)
    assert stepper.floor.running == {started.id: 2.5}


@pytest.mark.filterwarnings("ignore")
def test_the_environment_passes_gymnasiums_checks_and_its_rewards_add_up_to_the_makespan(plan):
    environment = DispatchEnv(plan, law="u2")
    check_env(environment)
    (observation, _), total, is_over = environment.reset(seed=5), 0, False
    while not is_over:
        task = latest_finish(environment.stepper.floor)[0]
        assert observation["action_mask"][task.index]
        observation, reward, is_over, _, result = environment.step(task.index)
        total += reward
    rule = elbowroom.simulate(plan, policy="rule", law="u2", seed=5, runs=1)
    assert -total == pytest.approx(rule.makespan) and result["makespan"] == rule.makespan


def test_a_chaining_rule_decides_the_arcs():
    needs = {"needs": {"pit": 1}}
    tasks = {"a": {"duration": 1, **needs}, "b": {"duration": 2, **needs}, "c": {"duration": 1, "release": 2, **needs}}
    problem = elbowroom.Problem(resources={"pit": 2}, tasks=tasks, deadline=9)
    for last in "ab":

        def follow(request, last=last):
            return max(request.free, key=lambda chain: (chain.last == last, chain.last is None))

        assert elbowroom.plan(problem, method="esta", chaining=follow).posted == [{"before": last, "after": "c"}]
    with pytest.raises(elbowroom.UsageError, match="one of `request.free`"):
        elbowroom.plan(problem, method="esta", chaining=lambda request: 0)


def test_all_three_hooks_work_in_compare_here_and_in_other_processes(tmp_path):
    def study(executor=None):
        methods = ["esta", elbowroom.Entrant(chaining=longest_free)]
        settings = {"law": "u1,exp", "policy": ["rule", latest_finish], "days": 5, "metrics": [arcs_again]}
        return elbowroom.compare([project(1), project(2)], methods, executor=executor, **settings)

    found = study()
    for rule, own in zip(found.runs[::2], found.runs[1::2], strict=True):
        assert own.method == rule.method.replace("rule", "latest_finish")
        assert own.figures.excess == rule.figures.excess and own.figures.arcs_again == own.figures.arcs
    found.save(tmp_path / "means.csv", "means")
    assert len(found.methods) == 8 and "arcs_again_low" in (tmp_path / "means.csv").read_text()
    with ProcessPoolExecutor(2, get_context("fork")) as pool:
        assert study(pool) == found


def test_a_metric_that_is_on_time_itself_has_the_correlation_one():
    metrics = {"same": lambda plan: plan.metrics.on_time, "opposite": lambda plan: -plan.metrics.on_time}
    problems, methods = [project(seed) for seed in range(3)], ["esta:ordering=random"]
    found = elbowroom.compare(problems, methods, seeds=8, deadline=60, metrics=metrics, correlate=True, by="same")
    correlations = {row.figure: row.correlation for row in found.correlations}
    assert (correlations["same"], correlations["opposite"]) == (1, -1)


def test_the_distance_matrix_is_what_floyd_and_warshall_give_on_the_graph(plan):
    graph, distances = plan.to_networkx(), networkx.DiGraph()
    assert sum(posted for _, _, posted in graph.edges(data="posted")) == len(plan.posted)
    for name, duration in graph.nodes(data="duration"):
        distances.add_weighted_edges_from([("origin", name, plan.deadline - duration), (name, "origin", 0)])
        distances.add_weighted_edges_from((after, name, -duration) for after in graph[name])
    expected = networkx.floyd_warshall_numpy(distances, [*(task.id for task in plan.tasks), "origin"])[:-1, :-1]
    assert numpy.array_equal(plan.distance_matrix(), expected)


def test_tasks_show_their_links_and_needs_as_they_are_written():
    first = {"holds": {"track": 1}, "tasks": {"glue": {"duration": 2, "needs": {"pit": 2}}}}
    coat = {"duration": 1, "after": ["one.glue FS+1 max 4", "sand SS+0.5"]}
    second = {"after": ["one"], "tasks": {"sand": {"duration": 1}, "coat": coat}}
    problem = elbowroom.Problem(resources={"pit": 2, "track": 1}, jobs={"one": first, "two": second})
    glue, sand, coat = problem.tasks
    assert (glue.needs, glue.links) == ({"pit": 2}, [])
    assert sand.links == [{"from": "one", "to": "two", "kind": "FS", "min": 0}]
    assert sorted(json.dumps([*link.values()]) for link in coat.links) == [
        '["one", "two", "FS", 0]',
        '["one.glue", "two.coat", "FS", 1]',
        '["one.glue", "two.coat", "FS", 4]',
        '["two.sand", "two.coat", "SS", 0.5]',
    ]
    graph = problem.to_networkx()
    assert graph.edges["one.glue", "two.coat"]["links"] == [{"kind": "FS", "min": 1}, {"kind": "FS", "max": 4}]
    assert graph.nodes["two"]["members"] == ["two.sand", "two.coat"]
