"""A researcher's own ordering rule and chaining rule."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ._errors import UsageError
from ._policies import DispatchPolicy, PolicyAdapter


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
class OrderingAdapter:
    """A rule as the extension calls it. It is a class so that it can be sent to another process."""

    rule: OrderingRule

    def __call__(self, before: _Task, after: _Task, slack: float, flex_i: float, rm1: float, random: float) -> float:
        score = float(self.rule(Arc(TaskBounds(*before), TaskBounds(*after), slack, flex_i, rm1, random)))
        if score != score:
            raise UsageError(f"the ordering rule gave NaN for {before[0]} before {after[0]}")
        return score


class Chain(NamedTuple):
    """Units that one task used last, and that are free when the next starts."""

    #: The id of that task, and its end in the schedule. Both are `None` for units that nothing has used.
    last: str | None
    end: float | None
    units: int
    #: The next task waits for that one anyway, so taking these units adds no arc.
    is_ordered: bool


class ChainRequest(NamedTuple):
    """A task that needs units of one resource."""

    task: str
    #: How many it still needs.
    units: int
    #: Never empty.
    free: list[Chain]
    #: From 0 to 1, from the run's own seeded stream.
    random: float


#: Picks one of `request.free`. It is asked again while more units are needed. Whatever it picks, the plan is safe.
ChainingRule = Callable[[ChainRequest], Chain]


@dataclass(frozen=True)
class ChainingAdapter:
    rule: ChainingRule

    def __call__(
        self, task: str, units: int, free: list[tuple[str | None, float | None, int, bool]], random: float
    ) -> int:
        chains = [Chain(*chain) for chain in free]
        chosen = self.rule(ChainRequest(task, units, [*chains], random))
        # Two chains may be equal, so the very one that was picked comes first.
        places = [place for place, chain in enumerate(chains) if chain is chosen]
        if not places and chosen not in chains:
            raise UsageError(f"the chaining rule gave {chosen!r} for {task}; it must give one of `request.free`")
        return places[0] if places else chains.index(chosen)


@dataclass(frozen=True)
class Hooks:
    """One method's own parts, as the extension takes them."""

    ordering: OrderingAdapter | None = None
    chaining: ChainingAdapter | None = None
    policy: PolicyAdapter | None = None

    @classmethod
    def of(
        cls,
        ordering: str | OrderingRule | None = None,
        chaining: str | ChainingRule | None = None,
        policy: str | DispatchPolicy | None = None,
    ) -> "Hooks":
        """Takes the functions, and leaves the names."""
        return cls(
            OrderingAdapter(ordering) if callable(ordering) else None,
            ChainingAdapter(chaining) if callable(chaining) else None,
            PolicyAdapter(policy) if callable(policy) else None,
        )


def name_of(part: object) -> object:
    """A part that is given by name; `None` for a function."""
    return None if callable(part) else part
