"""Measures whether `explain` names a planted cause, and whether the best advice holds under real repair.

    python3 benches/answers.py causes
    python3 benches/answers.py advice week1.json week2.json --runs 40

Each file is a depot on shifts in the native format as JSON, with a `pit`, and dates for each job. Without files, weeks
are generated.
"""

from __future__ import annotations

import argparse
import copy
import json
import random
import tempfile
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import depots
from runs import PROGRAM, Json, planned, print_heading, print_row, run

WEEKS, CASES = 4, 20
# In an easy week each job may stay this many times as long as its deadline allowed.
EASY_STAY = 1.7
# A closure, leave or a cure takes so much of the job's stay.
PLANTED_SHARE = (0.55, 0.9)
PLAN_SECONDS = 1.0

# Changes a job, which is there for a period in minutes. Gives the ids and names of which a cause must have one.
Plant = Callable[[Json, str, tuple[int, int], random.Random], set[str]]


def minutes(problem: Json, time: str | int) -> int:
    if isinstance(time, int):
        return time
    return round(
        (datetime.fromisoformat(time) - datetime.fromisoformat(problem["start"])).total_seconds() / 60
    )


def period(problem: Json, stay: tuple[int, int], dice: random.Random) -> str:
    ends = stay[0], stay[0] + round(dice.uniform(*PLANTED_SHARE) * (stay[1] - stay[0]))
    start = datetime.fromisoformat(problem["start"])
    return "..".join(f"{start + timedelta(minutes=end):%Y-%m-%d %H:%M}" for end in ends)


def wild_duration(problem: Json, job: str, stay: tuple[int, int], dice: random.Random) -> set[str]:
    name, task = dice.choice(list(problem["jobs"][job]["tasks"].items()))
    task["duration"] = [task["duration"] // 2, task["duration"], 2 * (stay[1] - stay[0])]
    return {f"{job}.{name}"}


def closed_pit(problem: Json, job: str, stay: tuple[int, int], dice: random.Random) -> set[str]:
    problem["resources"]["pit"] = {
        "units": problem["resources"]["pit"],
        "closed": [period(problem, stay, dice)],
    }
    return {"pit"}


def welder_away(problem: Json, job: str, stay: tuple[int, int], dice: random.Random) -> set[str]:
    problem["people"]["the welder"] = {"skills": ["pipe welding"], "leave": [period(problem, stay, dice)]}
    tasks = problem["jobs"][job]["tasks"]
    first, *_, last = tasks
    tasks["pipes"] = {"duration": (stay[1] - stay[0]) // 5, "needs": {"pipe welding": 1}, "after": [first]}
    tasks[last]["after"].append("pipes")
    return {"pipe welding", "the welder"}


def cure_time(problem: Json, job: str, stay: tuple[int, int], dice: random.Random) -> set[str]:
    """Either a long wait before the last task, or a coat that must follow soon after the second."""
    tasks = problem["jobs"][job]["tasks"]
    first, second, *_, last = tasks
    if dice.random() < 0.5:
        lag = round(dice.uniform(*PLANTED_SHARE) * (stay[1] - stay[0]))
        tasks["coat"] = {"duration": 15, "links": [{"from": second, "min": lag}]}
    else:
        lag = round(1.2 * tasks[second]["duration"])
        tasks["coat"] = {"duration": 15, "after": [second], "links": [{"from": first, "max": lag}]}
    tasks[last]["after"].append("coat")
    return {f"{job}.coat"}


PLANTS: list[Plant] = [wild_duration, closed_pit, welder_away, cure_time]


def eased(week: Json) -> Json:
    easy = copy.deepcopy(week)
    for job in easy["jobs"].values():
        release, deadline = (minutes(easy, job[key]) for key in ("release", "deadline"))
        job["release"], job["deadline"] = release, release + round(EASY_STAY * (deadline - release))
    return easy


def causes(weeks: list[Json], folder: Path, flags: argparse.Namespace) -> None:
    print_heading("Case", "Planted", "On time", "Named first", "Share", "The first cause")
    hits, case, seed = 0, 0, flags.seed
    while case < flags.cases:
        dice, plant, problem = (
            random.Random(seed),
            PLANTS[case % len(PLANTS)],
            eased(weeks[seed % len(weeks)]),
        )
        seed += 1
        job, written = dice.choice(list(problem["jobs"].items()))
        wanted = plant(problem, job, (written["release"], written["deadline"]), dice)
        path, plan = folder / "planted.json", folder / "plan.json"
        path.write_text(json.dumps(problem))
        run(flags.program, "plan", path, "--allow-late", "--time-limit", PLAN_SECONDS, "-o", plan)
        answer = run(flags.program, "explain", plan, "--job", job)
        # A plant that puts the job at no risk is no cause.
        if answer["on_time_live"] > 0.98:
            continue
        first = answer["causes"][0]
        is_hit = bool(wanted & {*first["tasks"], *first["resources"]})
        hits, case = hits + is_hit, case + 1
        chance, share = (f"{figure:.2f}" for figure in (answer["on_time_live"], first["share"]))
        print_row(seed - 1, plant.__name__, chance, "yes" if is_hit else "NO", share, first["text"])
    print(f"\nNamed first in {hits} of {flags.cases} cases.")


def advice(weeks: list[Json], folder: Path, flags: argparse.Namespace) -> None:
    print_heading("Week", "The best advice", "Points", "Interval", "Real gain", "`advise`", "`what-if`")
    for number, week in enumerate(weeks, 1):
        path, changes, changed = (folder / name for name in ("week.json", "changes.jsonl", "changed.json"))
        path.write_text(json.dumps(week))
        plan, _ = planned(flags.program, path)
        advised = run(flags.program, "advise", plan, "-o", changes)
        tried = run(flags.program, "what-if", plan, changes, "-o", changed)
        # Planned from nothing, as the problem of a plan file is.
        plans = plan, planned(flags.program, changed)[0]
        before, after = (
            run(flags.program, "simulate", own, "--policy", "repair", "--runs", flags.runs)["on_time"]
            for own in plans
        )
        best = advised["suggestions"][0]
        interval = "{:.1f} to {:.1f}".format(*best["interval"])
        seconds = (f"{answer['seconds']:.1f} s" for answer in (advised, tried))
        print_row(
            number,
            best["text"],
            f"{best['points']:+.1f}",
            interval,
            f"{100 * (after - before):+.1f}",
            *seconds,
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["causes", "advice"])
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--cases", type=int, default=CASES, help="how many causes to plant")
    parser.add_argument("--seed", type=int, default=1, help="that of the first case")
    parser.add_argument("--runs", type=int, default=40, help="the runs of real repair for each plan")
    parser.add_argument("--program", type=Path, default=PROGRAM)
    flags = parser.parse_args()
    weeks = [json.loads(path.read_text()) for path in flags.files]
    weeks = weeks or [depots.shifts(7, seed) for seed in range(1, WEEKS + 1)]
    with tempfile.TemporaryDirectory() as folder:
        (causes if flags.what == "causes" else advice)(weeks, Path(folder), flags)


if __name__ == "__main__":
    main()
