"""Runs the protocol of Fang, Kolisch, Wang and Mu (2015): the mean excess over the critical path under five laws."""

from __future__ import annotations

import resource
import statistics
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from runs import Instance, Json, instances, mean, parser, print_heading, print_row, run

LAWS = ["u1", "u2", "exp", "b1", "b2"]
POLICIES = ["rule", "plan", "repair"]
TIMED_DAYS = 5


def excesses(answer: Json, laws: list[str], policy: str) -> list[float]:
    """For each problem, the mean over these laws."""
    by_problem: dict[str, list[float]] = {}
    for row in answer["runs"]:
        if row["law"] in laws and row["method"].endswith(f"policy={policy}"):
            by_problem.setdefault(row["problem"], []).append(row["figures"]["excess"])
    return [mean(values) for values in by_problem.values()]


def with_margin(values: list[float]) -> str:
    margin = 2 * statistics.stdev(values) / len(values) ** 0.5 if len(values) > 1 else 0
    return f"{mean(values):.1f} ± {margin:.1f}"


def seconds_a_day(program: Path, instance: Instance, *flags: object) -> float:
    """The processor time of a simulation with repair, all its set-up included, over its days."""
    with TemporaryDirectory() as folder:
        plan = Path(folder, "plan.json")
        run(program, "plan", instance.path, *flags, "-o", plan)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        run(program, "simulate", plan, "--policy", "repair", "--runs", TIMED_DAYS)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / TIMED_DAYS


def print_excesses(program: Path, chosen: list[Instance], days: int) -> None:
    flags = [
        "--goal",
        "expected-makespan",
        "--law",
        ",".join(LAWS),
        "--policy",
        ",".join(POLICIES),
        "--days",
        days,
    ]
    answer = run(program, "compare", *(instance.path for instance in chosen), *flags)
    print_heading(
        "Law", *(f"`{policy}`" for policy in POLICIES), "`repair` less `rule`", "`repair` less `plan`"
    )
    for name, laws in [*((f"`{law}`", [law]) for law in LAWS), ("All five", LAWS)]:
        rule, plan, repair = (excesses(answer, laws, policy) for policy in POLICIES)
        gains = [[own - its for own, its in zip(repair, other, strict=True)] for other in (rule, plan)]
        print_row(name, *(f"{mean(values):.1f}" for values in (rule, plan, repair)), *map(with_margin, gains))


def print_speeds(program: Path, chosen: list[Instance]) -> None:
    plans: dict[str, Callable[[Instance], list[object]]] = {
        "`--goal expected-makespan --law u1`": lambda _: ["--goal", "expected-makespan", "--law", "u1"],
        "`--goal expected-makespan --law exp`": lambda _: ["--goal", "expected-makespan", "--law", "exp"],
        "Default flags": lambda _: [],
        "A deadline of 1.2 times the best makespan": lambda instance: [
            "--deadline",
            instance.tight_deadline(),
        ],
    }
    print_heading("Plan", "Mean", "Most")
    for name, flags in plans.items():
        seconds = [seconds_a_day(program, instance, *flags(instance)) for instance in chosen]
        print_row(name, f"{mean(seconds):.2f} s", f"{max(seconds):.2f} s")


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--days", type=int, default=10, help="the scenarios for each problem and law")
    options = flags.parse_intermixed_args()
    chosen, rows = instances(options.data / "j120")[:: options.every], options.rows or ["excess", "speed"]
    if "excess" in rows:
        print_excesses(options.program, chosen, options.days)
    if "speed" in rows:
        print_speeds(options.program, chosen)


if __name__ == "__main__":
    main()
