"""Measures how often `plan` gives a controllable plan, and how its plans fare under real repair.

    python3 benches/controllability.py --count 40
    python3 benches/controllability.py data/lags-j10/PSP1?.SCH

Without files, paint shops are generated. In a file, each duration d becomes [0.8 d, d, 1.3 d].
"""

from __future__ import annotations

import argparse
import json
import random
import subprocess
import tempfile
from pathlib import Path

from runs import PROGRAM, Json, mean, print_heading, print_row, run

BOUNDS = (0.8, 1, 1.3)
COLUMNS = ("Controllable", "Lags controllable", "`on_time`", "`on_time_live`", "Repair", "Seconds to plan")


def paint_shop(seed: int) -> Json:
    """Three to six jobs. Each is sealed and sanded in any order, and then coated soon after the seal."""
    dice = random.Random(seed)

    def task(needs: str, *after: str) -> Json:
        likely = dice.randint(2, 6)
        duration = [likely - 1, likely, likely + dice.randint(0, 2 * likely)]
        return {"duration": duration, "needs": {needs: 1}, "after": after}

    def job() -> Json:
        cure = dice.randint(0, 8)
        lag = f"seal FS+{cure} max {cure + dice.randint(0, 3)}"
        tasks = {"seal": task("booth"), "sand": task("bench"), "coat": task("booth", "sand", lag)}
        return {"tasks": tasks | {"fit": task("bench", "coat")}}

    jobs = {f"j{number}": job() for number in range(dice.randint(3, 6))}
    booths = dice.randint(1, 2)
    deadline = round(dice.uniform(0.7, 1.3) * (20 + 18 * len(jobs) / booths))
    return {"deadline": deadline, "resources": {"booth": booths, "bench": 2}, "jobs": jobs}


def with_bounds(program: Path, source: Path, folder: Path) -> Json:
    subprocess.run([program, "convert", source, "-o", folder / "read.json"], capture_output=True, check=True)
    problem: Json = json.loads((folder / "read.json").read_text())
    for task in problem["tasks"].values():
        task["duration"] = [round(task["duration"] * share, 1) for share in BOUNDS]
    return problem


def measure(flags: argparse.Namespace, problem: Json, folder: Path) -> list[float] | None:
    source, saved, planner = folder / "problem.json", folder / "plan.json", flags.planner or flags.program
    source.write_text(json.dumps(problem))
    plan = run(planner, "plan", source, "-o", saved)
    if "metrics" not in plan:
        return None
    verdict = run(flags.program, "check", saved, "--controllable")
    repaired = run(planner, "simulate", saved, "--policy", "repair", "--runs", flags.runs)["on_time"]
    if verdict["controllable"] and repaired < 1 and not flags.planner:
        raise SystemExit(f"a controllable plan was late: {json.dumps(problem)}")
    answers = [verdict[key] is True for key in ("controllable", "lags_controllable")]
    return [*answers, plan["metrics"]["on_time"], plan["metrics"]["on_time_live"], repaired, plan["seconds"]]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--count", type=int, default=40, help="how many paint shops")
    parser.add_argument("--runs", type=int, default=40, help="simulated days for each plan")
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--planner", type=Path, help="another build, to plan and simulate with")
    flags = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        problems = [with_bounds(flags.program, file, Path(name)) for file in flags.files]
        problems = problems or [paint_shop(seed) for seed in range(flags.count)]
        rows = [row for problem in problems if (row := measure(flags, problem, Path(name)))]
    print_heading("Plans", *COLUMNS)
    print_row(len(rows), *(f"{mean(list(column)):.3f}" for column in zip(*rows, strict=True)))


if __name__ == "__main__":
    main()
