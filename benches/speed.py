"""Times the program on generated depots, and prints the table of docs/benchmarks.md.

Each figure is one run on two threads, so run this on a machine that does nothing else.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import depots
from dispatch import answer_times
from plans import THESIS_DEADLINE
from runs import PROGRAM, ROOT, Json, named_set, planned, print_heading, print_row, run

THESIS_METHODS = "esta,esta-lookahead,cfsa,cfsa-equal,esta-random"


def seconds(value: float) -> str:
    return f"{value:.0f} s" if value >= 10 else f"{value:.2g} s"


def time_plan(program: Path, name: str, problem: Path, output: Path) -> Path:
    answer = run(program, "plan", problem, "-o", output)
    metrics = answer["metrics"]
    chances = f"`on_time` {metrics['on_time']:.2f}, `on_time_live` {metrics['on_time_live']:.2f}"
    print_row(f"`plan`: {name}, {len(answer['tasks']):,} tasks", f"{seconds(answer['seconds'])}; {chances}")
    return output


def time_depot(program: Path, name: str, problem: Json, folder: Path) -> Path:
    size = len(problem["jobs"])
    path = depots.save(problem, folder / f"{size}.json")
    return time_plan(program, f"{name} of {size:,} trains", path, folder / f"{size}-plan.json")


def time_plain_depots(program: Path, folder: Path) -> None:
    small = time_depot(program, "a plain depot", depots.plain(25, 1), folder)
    _, alone = planned(program, depots.save(depots.plain(25, 1), folder / "alone.json"), threads=1)
    print_row("The same on one thread", seconds(alone["seconds"]))
    print_row("`dispatch`: an answer for 25 trains", answer_times(program, small, 1000))
    if program == PROGRAM:
        time_board(small)

    time_depot(program, "a plain depot", depots.plain(1250, 1, scale=10), folder)
    large = time_depot(program, "a plain depot", depots.plain(12_500, 1, scale=10), folder)
    print_row("`check` of that plan", seconds(run(program, "check", large)["seconds"]))
    for repair, count in (("off", 3000), ("auto", 100)):
        times = answer_times(program, large, count, "--repair", repair)
        print_row(f"`dispatch --repair {repair}` of that plan: the first {count:,} answers", times)


def time_board(plan: Path) -> None:
    """The board's test client knows only the release build in the checkout."""
    command: list[str | Path] = [sys.executable, ROOT / "tests" / "board" / "measure.py", plan]
    printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    ticks, holds = re.findall(r"median .*", printed)
    (events, reopening), *_ = re.findall(r"(\d+) events reopen in (.*)", printed)
    print_row("`serve`, 25 trains under load: a `tick`", ticks)
    print_row("`serve`, 25 trains under load: a `hold`", holds)
    print_row(f"`serve`: reopening a day of {int(events):,} events", reopening)


def time_shifts(program: Path, folder: Path) -> None:
    week = time_plan(program, "the busy week", ROOT / "fixtures" / "busy-week.yaml", folder / "week.json")
    answer = run(program, "simulate", week, "--policy", "repair", "--runs", 1)
    print_row("`simulate --policy repair --runs 1` of that plan", seconds(answer["seconds"]))
    problem = depots.shifts(47, 1, scale=10)
    time_depot(program, f"{len(problem['people'])} people on shifts at a depot", problem, folder)


def time_thesis(program: Path, data: Path) -> None:
    files = [one.path for one in named_set(data, "sample")]
    for method in THESIS_METHODS.split(","):
        answer = run(program, "compare", *files, "--deadline", THESIS_DEADLINE, "--method", method)
        took = answer["methods"][0]["figures"]["seconds"]["mean"]
        print_row(f"`{method}` on one thread: the mean over the sample", seconds(took))


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument(
        "data", type=Path, nargs="?", help="the folder that holds j60, for the thesis's methods"
    )
    flags.add_argument("--program", type=Path, default=PROGRAM, help="another one leaves out the board")
    options = flags.parse_args()
    print_heading("Work", "Measured")
    with tempfile.TemporaryDirectory() as folder:
        time_plain_depots(options.program, Path(folder))
        time_shifts(options.program, Path(folder))
    if options.data:
        time_thesis(options.program, options.data)


if __name__ == "__main__":
    main()
