"""HiGHS solves both exported models, in both formats, to the makespan that `solve` finds.

Needs `pip install highspy pytest`, and `cargo build --release`.
"""

from __future__ import annotations

import json
import random
import subprocess
from pathlib import Path
from typing import Any

import highspy
import pytest

ROOT = Path(__file__).parent.parent
BINARY = ROOT / "target" / "release" / "elbowroom"


def random_problem(seed: int) -> dict[str, Any]:
    """Six tasks with modes, a budget, releases, and links of every kind with lags."""
    rng = random.Random(seed)

    def mode() -> dict[str, Any]:
        return {
            "duration": rng.randint(0, 4),
            "needs": {"a": rng.randint(0, 2), "b": rng.randint(0, 3)},
            "spends": {"money": rng.randint(0, 3)},
        }

    def link(before: int) -> dict[str, Any]:
        least = rng.randint(-1, 2)
        most = {"max": least + rng.randint(2, 6)} if rng.random() < 0.3 else {}
        kind = rng.choice(["FS", "SS", "FF", "SF"])
        return {"from": f"t{before}", "kind": kind, "min": least, **most}

    tasks = {
        f"t{task}": {
            "release": rng.randint(0, 2),
            "modes": [mode() for _ in range(rng.randint(1, 2))],
            "links": [link(before) for before in range(task) if rng.random() < 0.25],
        }
        for task in range(6)
    }
    return {"resources": {"a": 2, "b": 3}, "budgets": {"money": 10}, "tasks": tasks}


def optimum(model: Path) -> int | None:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(model)) == highspy.HighsStatus.kOk
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    makespan: float = solver.getObjectiveValue()
    return round(makespan)


@pytest.mark.parametrize("case", ["tiny.rcp", "tiny.sch", "tiny.mm", "tiny.tms", *range(20)])
def test_highs_agrees_with_solve(case: str | int, tmp_path: Path) -> None:
    problem = ROOT / "fixtures" / "benchmarks" / str(case)
    if isinstance(case, int):
        problem = tmp_path / "problem.json"
        problem.write_text(json.dumps(random_problem(case)))
    solved = subprocess.run([BINARY, "solve", problem, "--json"], capture_output=True, check=False)
    assert solved.returncode in (0, 1)
    ours = json.loads(solved.stdout).get("metrics", {}).get("makespan")
    for kind in ("discrete", "continuous"):
        for extension in ("lp", "mps"):
            model = tmp_path / f"{kind}.{extension}"
            subprocess.run([BINARY, "convert", problem, "-o", model, "--model", kind], check=True)
            assert optimum(model) == ours, model.name
