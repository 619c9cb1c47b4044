"""Runs Elbowroom beside OR-Tools CP-SAT on one set, each on two threads, and tabulates both.

CP-SAT gets the usual model: an interval for each task and a cumulative for each resource. For `flex` each task
may be longer than stated, and the total stretch is maximised. For `fair` all tasks share one stretch,
in whole ticks: on a finer grid CP-SAT finds far less.
"""

from __future__ import annotations

import json
import subprocess
import tempfile
from pathlib import Path

from ortools.sat.python import cp_model

from plans import THESIS_DEADLINE, WORK
from runs import Instance, Json, mean, named_set, parser, print_heading, print_row, run


def read(program: Path, instance: Instance) -> Json:
    """The problem in the native format. It may have only plain links and resources."""
    with tempfile.TemporaryDirectory() as folder:
        native = Path(folder) / "problem.json"
        subprocess.run([program, "convert", instance.path, "-o", native], check=True, capture_output=True)
        problem: Json = json.loads(native.read_text())
    tasks = problem.get("tasks", {}).values()
    if not tasks or any(task.keys() - {"duration", "needs", "after"} for task in tasks):
        raise SystemExit(f"{instance.path}: only .sm and .rcp problems can be compared")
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
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 2
    is_solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return float(solver.objective_value) if is_solved else None


def ours(program: Path, instance: Instance, goal: str, seconds: float) -> float | None:
    if goal != "makespan":
        return WORK[goal].measure(program, instance, seconds)[0] or None
    makespan: float | None = (
        run(program, "solve", instance.path, "--time-limit", seconds).get("metrics", {}).get("makespan")
    )
    return makespan


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--set", default="sample", help="a folder in DATA, or `sample`")
    flags.add_argument(
        "--peer-limit", type=float, default=10, metavar="S", help="CP-SAT's seconds for each problem"
    )
    options = flags.parse_intermixed_args()
    chosen, limit = named_set(options.data, options.set)[:: options.every], options.limit or 0.5
    print_heading("Goal", "Solver", "Limit", "Solved", "Mean, or mean gap")
    for goal in options.rows or ["makespan", "flex", "fair"]:
        rows = {
            ("Elbowroom", limit): [ours(options.program, one, goal, limit) for one in chosen],
            ("CP-SAT", options.peer_limit): [
                solve(read(options.program, one), goal, options.peer_limit) for one in chosen
            ],
        }
        for (solver, seconds), values in rows.items():
            found = [(one, value) for one, value in zip(chosen, values, strict=True) if value is not None]
            gap = mean([value / one.upper - 1 for one, value in found if one.upper])
            figure = f"{gap:.2%}" if goal == "makespan" else f"{mean([value for _, value in found]):.4g}"
            print_row(goal, solver, f"{seconds:g} s", f"{len(found)} of {len(chosen)}", figure)


if __name__ == "__main__":
    main()
