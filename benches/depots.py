"""Generates train depots for the benchmarks, and prints one as a problem in JSON.

    python3 benches/depots.py plain --trains 25 --seed 1 > depot.json
    python3 benches/depots.py shifts --days 7 --seed 1 > week.json

Trains arrive at random. Their deadlines come from serving them in order of arrival: each may stay 15% longer
than it then would, so every depot is feasible. The same arguments always give the same depot.
"""

from __future__ import annotations

import argparse
import heapq
import json
import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from runs import Json

# Time is counted in quarter hours.
MINUTES, SHIFT, DAY = 15, 32, 96
ALLOWED_STAY = 1.15
SPREAD = 0.3

PLAIN_CAPACITIES = {"pit": 3, "crane": 1, "fitting": 6, "electrics": 2, "cleaning": 2}
SHIFT_CAPACITIES = {"track": 6, "pit": 3, "crane": 1}
SHIFT_HOURS = {"early": "06:00-14:00", "late": "14:00-22:00", "night": "22:00-06:00"}
# How many people have each skill as their trade on the early, the late and the night shift.
CREWS = {"fitting": (6, 4, 3), "electrics": (2, 2, 1), "cleaning": (2, 1, 1)}
SECOND_SKILL_CHANCE = 0.25
PLAIN_TRAINS_A_DAY, SHIFT_TRAINS_A_DAY = 11, 8

# The work that a train may need between its inspection and its test: the chance, the range of durations,
# the needs, and the work that it follows if the train has that too.
REPAIRS = {
    "brakes": (0.8, (6, 12), {"pit": 1, "fitting": 1}, None),
    "lift": (0.4, (8, 16), {"crane": 1, "fitting": 2}, None),
    "couplers": (0.7, (4, 8), {"fitting": 1}, "lift"),
    "doors": (0.6, (4, 10), {"electrics": 1}, None),
    "lights": (0.6, (2, 6), {"electrics": 1}, "doors"),
    "seats": (0.9, (3, 8), {"fitting": 1}, None),
    "clean": (1.0, (8, 14), {"cleaning": 1}, "seats"),
}


@dataclass
class Train:
    """Its tasks are in the format of a problem file, each after those that it waits for."""

    release: int
    tasks: dict[str, Json]
    deadline: int = 0


def random_tasks(dice: random.Random) -> dict[str, Json]:
    """Eight tasks on average."""
    tasks: dict[str, Json] = {
        "receive": {"duration": dice.randint(2, 3), "needs": {"fitting": 1}, "after": []},
        "inspect": {"duration": dice.randint(5, 9), "needs": {"pit": 1, "fitting": 2}, "after": ["receive"]},
    }
    repairs = []
    for name, (chance, durations, needs, follows) in REPAIRS.items():
        if dice.random() < chance:
            after = follows if follows in tasks else "inspect"
            tasks[name] = {"duration": dice.randint(*durations), "needs": needs, "after": [after]}
            repairs.append(name)
    tasks["test"] = {"duration": dice.randint(2, 4), "needs": {"electrics": 1}, "after": repairs}
    return tasks


def random_trains(dice: random.Random, count: int, a_day: int) -> list[Train]:
    """Trains in order of arrival. Each day gets as many, at uniformly random times."""
    releases = sorted(int((number // a_day + dice.random()) * DAY) for number in range(count))
    return [Train(release, random_tasks(dice)) for release in releases]


def set_deadlines(trains: list[Train], capacity: Callable[[str, int], int], tracks: int) -> None:
    """Places the trains in order of arrival by the serial schedule generation scheme, each on one track."""
    load: dict[str, Counter[int]] = defaultdict(Counter)
    tracks_free_at = [0] * tracks

    def first_fit(task: Json, start: int) -> int:
        time = start
        while time < start + task["duration"]:
            if any(load[name][time] + units > capacity(name, time) for name, units in task["needs"].items()):
                start = time + 1
            time += 1
        return start

    for train in trains:
        entry = max(train.release, heapq.heappop(tracks_free_at))
        ends: dict[str, int] = {}
        for name, task in train.tasks.items():
            start = first_fit(task, max([entry, *(ends[other] for other in task["after"])]))
            ends[name] = start + task["duration"]
            for resource, units in task["needs"].items():
                load[resource].update(dict.fromkeys(range(start, ends[name]), units))
        heapq.heappush(tracks_free_at, ends["test"])
        train.deadline = train.release + math.ceil(ALLOWED_STAY * (ends["test"] - train.release))


def plain(count: int, seed: int, scale: int = 1) -> Json:
    """A depot without calendars, in quarter hours. `scale` multiplies its capacities and its traffic."""
    trains = random_trains(random.Random(seed), count, PLAIN_TRAINS_A_DAY * scale)
    capacities = {name: units * scale for name, units in PLAIN_CAPACITIES.items()}
    set_deadlines(trains, lambda name, _: capacities[name], tracks=count)
    jobs = {
        f"train {number}": {"release": train.release, "deadline": train.deadline, "tasks": train.tasks}
        for number, train in enumerate(trains, 1)
    }
    return {"spread": SPREAD, "resources": capacities, "jobs": jobs}


def shifts(days: int, seed: int, scale: int = 1) -> Json:
    """A depot with three uneven shifts, in minutes. Each train holds a track for its whole stay."""
    dice = random.Random(seed)
    trains = random_trains(dice, days * SHIFT_TRAINS_A_DAY * scale, SHIFT_TRAINS_A_DAY * scale)
    capacities = {name: units * scale for name, units in SHIFT_CAPACITIES.items()}

    def capacity(name: str, time: int) -> int:
        return CREWS[name][time % DAY // SHIFT] * scale if name in CREWS else capacities[name]

    set_deadlines(trains, capacity, capacities["track"])
    people = {}
    for trade, sizes in CREWS.items():
        for shift, size in zip(SHIFT_HOURS, sizes, strict=True):
            for number in range(1, size * scale + 1):
                others = [skill for skill in CREWS if skill != trade]
                second = [dice.choice(others)] if dice.random() < SECOND_SKILL_CHANCE else []
                people[f"{trade} {shift} {number}"] = {"skills": [trade, *second], "calendar": shift}
    jobs = {
        f"train {number}": {
            "release": train.release * MINUTES,
            "deadline": train.deadline * MINUTES,
            "holds": {"track": 1},
            "tasks": {
                name: task | {"duration": task["duration"] * MINUTES} for name, task in train.tasks.items()
            },
        }
        for number, train in enumerate(trains, 1)
    }
    return {
        "start": "2027-03-08 06:00",
        "spread": SPREAD,
        "calendars": {shift: {"hours": [f"daily {hours}"]} for shift, hours in SHIFT_HOURS.items()},
        "resources": capacities,
        "people": people,
        "jobs": jobs,
    }


def save(problem: Json, path: Path) -> Path:
    path.write_text(json.dumps(problem))
    return path


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    flags.add_argument("kind", choices=["plain", "shifts"])
    flags.add_argument("--trains", type=int, default=25, help="of a plain depot")
    flags.add_argument("--days", type=int, default=7, help="on which trains come to a depot on shifts")
    flags.add_argument("--scale", type=int, default=1, help="multiplies the capacities and the traffic")
    flags.add_argument("--seed", type=int, default=1)
    options = flags.parse_args()
    if min(options.trains, options.days, options.scale) < 1:
        flags.error("--trains, --days and --scale must be at least 1")
    generate, size = (plain, options.trains) if options.kind == "plain" else (shifts, options.days)
    print(json.dumps(generate(size, options.seed, options.scale)))


if __name__ == "__main__":
    main()
