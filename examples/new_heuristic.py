"""A researcher's own ordering rule against the thesis's: python3 examples/new_heuristic.py [FILES or FOLDERS]"""

import random
import sys

import elbowroom


def room_per_hour(arc: elbowroom.Arc) -> float:
    """Keeps the most slack, but lets a short task go first where that is close."""
    return arc.slack - arc.before.duration


def random_project(seed: int) -> elbowroom.Problem:
    dice = random.Random(seed)
    tasks = {
        f"t{number}": {
            "duration": dice.randint(1, 10),
            "needs": {"crew": dice.randint(1, 4), "bay": dice.randint(0, 2)},
            "after": [f"t{other}" for other in range(number) if dice.random() < 0.08],
        }
        for number in range(25)
    }
    return elbowroom.Problem(resources={"crew": 8, "bay": 4}, tasks=tasks)


problems: list[elbowroom.Problem | str] = [*sys.argv[1:]] or [random_project(seed) for seed in range(20)]
study = elbowroom.compare(problems, ["esta", "esta-flexi", room_per_hour], deadline_factor=2)
for method in study.methods:
    print(f"{method.method:14} mean flex_I {method.figures.flex_i.mean:7.1f}")
for pair in study.pairs:
    print(f"{pair.method} against {pair.against}: {pair.wins} wins, {pair.losses} losses")
