"""What the benchmark scripts share: the sets, their published bounds, and running the program."""

from __future__ import annotations

import argparse
import csv
import json
import math
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]
ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "target" / "release" / "elbowroom"
SUFFIXES = {".sm", ".mm", ".sch", ".dzn", ".rcp", ".jss", ".fjs", ".tms", ".instance"}


@dataclass(frozen=True)
class Instance:
    path: Path
    infeasible: bool = False
    lower: int | None = None
    upper: int | None = None

    def tight_deadline(self) -> int:
        """1.2 times the best makespan, rounded up."""
        if self.upper is None:
            raise SystemExit(f"{self.path} has no row in best.csv")
        return -(-6 * self.upper // 5)


def instances(folder: Path) -> list[Instance]:
    """A folder's problems by name, with the bounds in its best.csv."""
    rows = {}
    if (folder / "best.csv").exists():
        with (folder / "best.csv").open(newline="") as file:
            rows = {row["instance"]: row for row in csv.DictReader(file)}

    def instance(path: Path) -> Instance:
        lower, upper = (rows.get(path.name, {}).get(key, "") for key in ("lower", "upper"))
        if upper == "infeasible":
            return Instance(path, infeasible=True)
        return Instance(path, False, int(lower) if lower else None, int(upper) if upper else None)

    found = [instance(path) for path in sorted(folder.glob("*")) if path.suffix.lower() in SUFFIXES]
    if not found:
        raise SystemExit(f"{folder} holds no problems")
    return found


def named_set(data: Path, name: str) -> list[Instance]:
    """A folder, or the sample: the first j60 problem of each group whose number is no multiple of 4."""
    if name != "sample":
        return instances(data / name)
    names = {f"j60{group}_1.sm" for group in range(1, 49) if group % 4}
    return [instance for instance in instances(data / "j60") if instance.path.name in names]


def run(program: Path, *arguments: object, threads: int = 2) -> Json:
    """The program's answer, with its wall time under `seconds`."""
    command = [str(word) for word in (program, *arguments, "--json", "--threads", threads)]
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - began
    if done.returncode not in (0, 1):
        raise SystemExit(f"{' '.join(command)}\n{done.stderr}")
    answer: Json = json.loads(done.stdout)
    return answer | {"seconds": seconds}


def planned(program: Path, problem: Path, threads: int = 2) -> tuple[Path, Json]:
    """Plans a problem with default flags, and saves the plan beside it. Gives its path and the answer."""
    plan = problem.with_suffix(".plan.json")
    answer = run(program, "plan", problem, "-o", plan, threads=threads)
    if "metrics" not in answer:
        raise SystemExit(f"{problem} got no plan: {answer['status']}")
    return plan, answer


def mean(values: list[float]) -> float:
    return sum(values) / len(values) if values else math.nan


def parser(description: str | None) -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(description=description)
    flags.add_argument("data", type=Path, help="the folder that holds j30, lags-j10 and the other sets")
    flags.add_argument("rows", nargs="*", help="the rows to measure (default: all)")
    flags.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth problem")
    flags.add_argument(
        "--limit", type=float, metavar="S", help="seconds for each problem, instead of the row's"
    )
    flags.add_argument("--program", type=Path, default=PROGRAM)
    return flags


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*cells: str) -> None:
    print_row(*cells)
    print("|---" * len(cells) + "|")
