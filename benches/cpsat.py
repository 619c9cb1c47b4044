"""Runs Elbowroom beside OR-Tools CP-SAT on one set, each on two threads, and tabulates both.

CP-SAT gets the usual model: an interval for each task and a cumulative for each resource. For `flex` each task
may be longer than stated, and the total stretch is maximised. For `fair` all tasks share one stretch,
in whole ticks: on a finer grid CP-SAT finds far less. A job shop gets a no-overlap constraint for each
machine, and an optional interval for each machine that an operation may use.
"""

from __future__ import annotations

import json
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

from plans import THESIS_DEADLINE, WORK
from runs import Instance, Json, mean, named_set, parser, print_heading, print_row, run

SHOP_SUFFIXES = {".jss", ".fjs"}


def read(program: Path, instance: Instance) -> Json:
    """The problem in the native format. It is a job shop, or has only plain links and resources."""
    with tempfile.TemporaryDirectory() as folder:
        native = Path(folder) / "problem.json"
        subprocess.run([program, "convert", instance.path, "-o", native], check=True, capture_output=True)
        problem: Json = json.loads(native.read_text())
    if instance.path.suffix.lower() in SHOP_SUFFIXES:
        return problem
    tasks = problem.get("tasks", {}).values()
    if not tasks or any(task.keys() - {"duration", "needs", "after"} for task in tasks):
        raise SystemExit(f"{instance.path}: only .sm, .rcp, .jss and .fjs problems can be compared")
    return problem


def solve(problem: Json, goal: str, seconds: float) -> float | None:
    """CP-SAT's makespan, total stretch or common stretch."""
    tasks, model = problem["tasks"], cp_model.CpModel()
    total = sum(task["duration"] for task in tasks.values())
    horizon = total if goal == "makespan" else THESIS_DEADLINE
    value = model.new_int_var(0, horizon, "value")
    starts, ends, intervals, stretches = {}, {}, {}, []
    for name, task in tasks.items():
        start, duration = model.new_int_var(0, horizon, ""), task["duration"]
        if goal == "makespan":
            intervals[name] = model.new_fixed_size_interval_var(start, duration, name)
            starts[name], ends[name] = start, start + duration
            model.add(start + duration <= value)
        else:
            stretches.append(value if goal == "fair" else model.new_int_var(0, horizon, ""))
            end = model.new_int_var(0, horizon, "")
            starts[name], ends[name] = start, end
            intervals[name] = model.new_interval_var(start, stretches[-1] + duration, end, name)
    for name, task in tasks.items():
        before = task.get("after", [])
        for other in [before] if isinstance(before, str) else before:
            model.add(ends[other] <= starts[name])
    for resource, capacity in problem["resources"].items():
        demands = [task.get("needs", {}).get(resource, 0) for task in tasks.values()]
        model.add_cumulative(list(intervals.values()), demands, capacity)
    if goal == "makespan":
        model.minimize(value)
    else:
        model.maximize(value if goal == "fair" else sum(stretches))
    return best_value(model, seconds)


def solve_shop(problem: Json, seconds: float) -> float | None:
    """CP-SAT's makespan for a job shop, whose operations are listed in their order."""
    jobs = [[task.get("modes", [task]) for task in job["tasks"].values()] for job in problem["jobs"].values()]
    horizon = sum(max(mode["duration"] for mode in modes) for job in jobs for modes in job)
    model, on_machine = cp_model.CpModel(), defaultdict(list)
    makespan = model.new_int_var(0, horizon, "makespan")
    for job in jobs:
        previous_end: cp_model.LinearExprT = 0
        for modes in job:
            start = model.new_int_var(0, horizon, "")
            model.add(start >= previous_end)
            previous_end, intervals = add_operation(model, start, modes, horizon)
            for mode, interval in zip(modes, intervals, strict=True):
                for machine in mode.get("needs", {}):
                    on_machine[machine].append(interval)
        model.add(makespan >= previous_end)
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    model.minimize(makespan)
    return best_value(model, seconds)


def add_operation(
    model: cp_model.CpModel, start: cp_model.IntVar, modes: list[Json], horizon: int
) -> tuple[cp_model.LinearExprT, list[cp_model.IntervalVar]]:
    """An operation's end, and an interval for each of its modes."""
    durations = [mode["duration"] for mode in modes]
    if len(modes) == 1:
        return start + durations[0], [model.new_fixed_size_interval_var(start, durations[0], "")]
    length = model.new_int_var_from_domain(cp_model.Domain.from_values(durations), "")
    end, chosen = model.new_int_var(0, horizon, ""), [model.new_bool_var("") for _ in modes]
    model.new_interval_var(start, length, end, "")
    model.add_exactly_one(chosen)
    intervals = []
    for duration, is_chosen in zip(durations, chosen, strict=True):
        model.add(length == duration).only_enforce_if(is_chosen)
        intervals.append(model.new_optional_fixed_size_interval_var(start, duration, is_chosen, ""))
    return end, intervals


def best_value(model: cp_model.CpModel, seconds: float) -> float | None:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 2
    is_solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return float(solver.objective_value) if is_solved else None


def peers(program: Path, instance: Instance, goal: str, seconds: float, store: Path | None) -> float | None:
    """CP-SAT's value. One that the store has is not sought again."""
    known: dict[str, float | None] = json.loads(store.read_text()) if store and store.exists() else {}
    key = f"{instance.path.parent.name}/{instance.path.name} {goal} {seconds:g}"
    if key not in known:
        problem = read(program, instance)
        known[key] = solve_shop(problem, seconds) if "jobs" in problem else solve(problem, goal, seconds)
        if store:
            store.write_text(json.dumps(known, indent=1))
    return known[key]


def ours(program: Path, instance: Instance, goal: str, seconds: float) -> float | None:
    if goal != "makespan":
        return WORK[goal].measure(program, instance, seconds)[0] or None
    makespan: float | None = (
        run(program, "solve", instance.path, "--time-limit", seconds).get("metrics", {}).get("makespan")
    )
    return makespan


def is_better(goal: str, value: float | None, other: float | None) -> bool:
    if value is None or other is None:
        return value is not None
    return value < other if goal == "makespan" else value > other


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--set", default="sample", help="a folder in DATA, or `sample`")
    flags.add_argument(
        "--peer-limit", type=float, default=10, metavar="S", help="CP-SAT's seconds for each problem"
    )
    flags.add_argument("--store", type=Path, metavar="FILE", help="keep CP-SAT's results, and reuse them")
    options = flags.parse_intermixed_args()
    chosen, limit = named_set(options.data, options.set)[:: options.every], options.limit or 0.5
    has_shops = any(one.path.suffix.lower() in SHOP_SUFFIXES for one in chosen)
    goals = options.rows or (["makespan"] if has_shops else ["makespan", "flex", "fair"])
    if has_shops and goals != ["makespan"]:
        raise SystemExit("job shops are compared only by their makespan")
    print_heading("Goal", "Solver", "Limit", "Solved", "Mean, or mean gap", "Better on")
    for goal in goals:
        own = [ours(options.program, one, goal, limit) for one in chosen]
        peer = [peers(options.program, one, goal, options.peer_limit, options.store) for one in chosen]
        for solver, seconds, values, others in [
            ("Elbowroom", limit, own, peer),
            ("CP-SAT", options.peer_limit, peer, own),
        ]:
            found = [(one, value) for one, value in zip(chosen, values, strict=True) if value is not None]
            gap = mean([value / one.upper - 1 for one, value in found if one.upper])
            figure = f"{gap:.2%}" if goal == "makespan" else f"{mean([value for _, value in found]):.4g}"
            wins = sum(is_better(goal, value, other) for value, other in zip(values, others, strict=True))
            print_row(goal, solver, f"{seconds:g} s", f"{len(found)} of {len(chosen)}", figure, wins)


if __name__ == "__main__":
    main()
