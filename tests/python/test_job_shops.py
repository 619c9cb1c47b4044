"""Job shop files, and the metrics of their plans."""

import math
from pathlib import Path

import pytest

import elbowroom

BENCHMARKS = Path(__file__).parents[2] / "fixtures" / "benchmarks"


@pytest.mark.parametrize(("name", "makespan"), [("tiny.jss", 11), ("tiny.fjs", 8)])
def test_a_job_shop_is_read_and_solved(name, makespan):
    assert elbowroom.solve(elbowroom.read(BENCHMARKS / name)).metrics.makespan == makespan


def test_metrics_has_disruptibility_and_the_exact_makespan():
    problem = {"deadline": 5, "tasks": {"a": {"duration": {"exponential": 2}}}}
    measured = elbowroom.metrics(problem, exact_makespan=True)
    assert measured.metrics.disruptibility == 3
    assert measured.exact_makespan.by_deadline == pytest.approx(1 - math.exp(-2.5), abs=1e-6)
