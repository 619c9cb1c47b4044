"""A researcher's own ordering rule."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ._errors import UsageError


class TaskBounds(NamedTuple):
    """A task, with its earliest and latest start under the arcs posted so far."""

    id: str
    duration: float
    earliest: float
    latest: float


class Arc(NamedTuple):
    """One of the two ways to order a conflicting pair."""

    before: TaskBounds
    after: TaskBounds
    #: The most time that there can be between the two.
    slack: float
    #: The network's metrics, were this arc posted.
    flex_i: float
    rm1: float
    #: From 0 to 1, from the run's own seeded stream.
    random: float


#: Scores an arc. Of the two, the higher is posted. Whatever it answers, the plan is safe.
OrderingRule = Callable[[Arc], float]

_Task = tuple[str, float, float, float]


@dataclass(frozen=True)
class Adapter:
    """A rule as the extension calls it. It is a class so that it can be sent to another process."""

    rule: OrderingRule

    def __call__(self, before: _Task, after: _Task, slack: float, flex_i: float, rm1: float, random: float) -> float:
        score = float(self.rule(Arc(TaskBounds(*before), TaskBounds(*after), slack, flex_i, rm1, random)))
        if score != score:
            raise UsageError(f"the ordering rule gave NaN for {before[0]} before {after[0]}")
        return score


def split(ordering: str | OrderingRule | None) -> tuple[str | None, Adapter | None]:
    """A rule's name, or else the function."""
    return (None, Adapter(ordering)) if callable(ordering) else (ordering, None)
