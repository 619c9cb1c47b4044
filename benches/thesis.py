"""Reruns every experiment of Staats's thesis, and saves each figure's plots and numbers.

An interrupted run goes on where it stopped. The cheapest experiments come first.
"""

from __future__ import annotations

import argparse
import json
import subprocess
from pathlib import Path

from runs import PROGRAM, Json, print_heading, print_row

GREEDY = "esta,esta-flexi,esta-rm1,esta-rb"
CHAININGS = ("already-ordered", "shared-predecessor", "first-free", "random")
# The name of each experiment, its methods, and the figure that is plotted.
EXPERIMENTS = [
    ("figure-3.3", "esta,esta-flexi", "flex_i"),
    ("figure-3.4-makespan", "esta,esta-flexi", "makespan"),
    ("figure-3.4-arcs", "esta,esta-flexi", "arcs"),
    ("figure-3.5", GREEDY, "flex_i"),
    ("figure-4.8", "esta,esta-flexi,cfsa-max", "flex_i"),
    ("fair-and-max", "cfsa-max,cfsa-fair,esta", "flex_i"),
    ("chaining", ",".join(f"esta:chaining={rule}" for rule in CHAININGS), "flex_i"),
    ("conflicts", "esta,esta:conflicts=omega,esta:conflicts=critical-sets", "flex_i"),
    ("conversion", "cfsa-fair,cfsa-fair:conversion=sparse", "rm1"),
    ("cfsa", "esta,cfsa", "flex_i"),
    ("cfsa-min-slack", "esta,cfsa:conflicts=min-slack", "flex_i"),
    ("figure-3.7", f"{GREEDY},esta-lookahead", "flex_i"),
    ("figure-3.8", "esta,esta-flexi,esta-lookahead", "flex_before_chaining"),
    ("figure-3.6", "esta,esta-flexi,esta-random", "flex_i"),
    ("figure-3.6-mean", "esta-random", "runs_mean"),
    ("figure-3.6-worst", "esta-random", "runs_worst"),
    ("figure-3.9", "esta,esta-flexi,esta-lookahead,esta-random", "flex_before_chaining"),
    ("figure-4.9", "cfsa-max,cfsa-equal,cfsa-fair", "flex_i"),
]


def thesis_set(data: Path, each: int) -> list[Path]:
    """The j60 problems that have resource conflicts. Any first part of the list has all groups alike."""
    groups = [group for group in range(1, 49) if group % 4]
    return [data / "j60" / f"j60{group}_{number}.sm" for number in range(1, each + 1) for group in groups]


def print_experiment(name: str, answer: Json) -> None:
    by = answer["by"]
    print(f"\n{name}: {by} on {answer['common']} of {answer['problems']} problems\n")
    print_heading("Method", "Dead ends", "Mean", "Less the first", "Wins, ties, losses", "Seconds")
    for method in answer["methods"]:
        figures = method["figures"]
        means = [f"{figures[key]['mean']:.4g}" if key in figures else "" for key in (by, "seconds")]
        cells = ["", ""]
        if pair := next((pair for pair in answer["pairs"] if pair["method"] == method["method"]), None):
            margin = pair["interval"][1] - pair["difference"]
            cells = [
                f"{pair['difference']:+.1f} ±{margin:.1f}",
                f"{pair['wins']}, {pair['ties']}, {pair['losses']}",
            ]
        print_row(method["method"], method["dead_ends"], means[0], *cells, means[1])


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("data", type=Path, help="the folder that holds PSPLIB's j60")
    flags.add_argument("out", type=Path, help="the folder for the results")
    flags.add_argument("names", nargs="*", help="the experiments to run (default: all)")
    flags.add_argument("--each", type=int, default=10, metavar="N", help="problems of each of the 36 groups")
    flags.add_argument("--program", type=Path, default=PROGRAM)
    arguments = flags.parse_args()
    if unknown := set(arguments.names) - {name for name, _, _ in EXPERIMENTS}:
        flags.error(f"no experiment {', '.join(sorted(unknown))}")
    out: Path = arguments.out
    out.mkdir(parents=True, exist_ok=True)
    for name, methods, by in EXPERIMENTS:
        if arguments.names and name not in arguments.names:
            continue
        command = [arguments.program, "compare", *thesis_set(arguments.data, arguments.each), "--json"]
        command += ["--deadline", "250", "--windows", "max", "--method", methods, "--by", by]
        command += ["--resume", out / "runs.jsonl"]
        command += [f"--output={out / name}.{kind}" for kind in ("svg", "csv", "json")]
        done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
        if done.returncode or not (answer := json.loads(done.stdout))["complete"]:
            raise SystemExit(f"{name} did not finish")
        print_experiment(name, answer)


if __name__ == "__main__":
    main()
