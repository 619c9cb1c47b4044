"""Plans generated depots, simulates each plan under each policy, and tabulates how many trains are late.

No run has a time limit, so the figures are the same on any machine.
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import depots
from runs import PROGRAM, Json, mean, planned, print_heading, print_row, run

POLICIES = ["--policy plan", "--policy rule", "--policy repair"]
STEADIER = ["--policy repair --freeze 8", "--policy repair --freeze 2", "--policy repair --min-gain 0.1"]


def tabulate(program: Path, problems: list[Json], settings: list[str], runs: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = [depots.save(one, Path(folder) / f"{number}.json") for number, one in enumerate(problems)]
        plans = [planned(program, path) for path in paths]
        for metric in ("on_time", "on_time_live"):
            print(
                f"Mean {metric} of the plans: {mean([answer['metrics'][metric] for _, answer in plans]):.2f}"
            )
        print()
        print_heading("Setting", "On time", "Late trains", "Lateness", "Repairs", "Reassignments")
        for setting in settings:
            answers = [
                run(program, "simulate", plan, "--runs", runs, "--seed", seed, *setting.split())
                for seed, (plan, _) in enumerate(plans, 1)
            ]
            on_time, *others = (
                mean([answer[key] for answer in answers])
                for key in ("on_time", "lateness", "repairs", "reassignments")
            )
            late = (1 - on_time) * len(problems[0]["jobs"])
            print_row(f"`{setting}`", f"{on_time:.2f}", f"{late:.1f}", *(f"{value:.0f}" for value in others))


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("kind", choices=["plain", "shifts"], help="25 trains without calendars, or busy weeks")
    flags.add_argument("--depots", type=int, default=4, metavar="N", help="their seeds are 1 to N")
    flags.add_argument("--runs", type=int, default=8, metavar="N", help="scenarios for each depot")
    flags.add_argument("--program", type=Path, default=PROGRAM)
    options = flags.parse_args()
    seeds = range(1, options.depots + 1)
    if options.kind == "plain":
        tabulate(
            options.program, [depots.plain(25, seed) for seed in seeds], POLICIES + STEADIER, options.runs
        )
    else:
        tabulate(options.program, [depots.shifts(7, seed) for seed in seeds], POLICIES, options.runs)


if __name__ == "__main__":
    main()
