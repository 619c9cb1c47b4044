"""The records of plans and of dispatch whose fields have types. Any other field of their JSON is an attribute too."""

from __future__ import annotations

from ._records import Record, Table


class Stint(Record):
    """A period in which one crew works on a task without a pause. Members that have no names are under `units`."""

    people: Table[str]
    start: float
    end: float


class Task(Record):
    """A task of a plan or a schedule."""

    id: str

    @property
    def stints(self) -> Table[Stint]:
        """Who is at work on it when, at stated durations. Empty unless it needs someone who works shifts."""
        return Table(map(Stint, self.get("stints", [])))


class PlannedJob(Record):
    """How a job of a plan fares."""

    id: str
    on_time_live: float
    """Its chance of being on time when dispatch runs the plan. It may err low."""
    on_time: float
    """The same when the plan's order is kept."""


class PlanMetrics(Record):
    """The figures of a plan."""

    makespan: float
    flex_i: float
    on_time_live: float
    """The expected share of jobs on time when dispatch runs the plan. It may err low."""
    on_time: float
    """The same when the plan's order is kept."""


class Changes(Record):
    """How a plan differs from the one that it was made from."""

    @property
    def steadiness_cost(self) -> float | None:
        """How much higher `on_time` is in a plan made afresh; `None` if none was found."""
        return self.get("steadiness_cost")

    @property
    def steadiness_cost_live(self) -> float | None:
        """The same for `on_time_live`."""
        return self.get("steadiness_cost_live")


class Handed(Record):
    """Running work that has changed hands. With no people, it is paused."""

    task: str
    people: Table[str]


class DispatchAnswer(Record):
    """The answer to one event."""

    at: float
    ready: Table[str]
    next: float | None

    @property
    def handed(self) -> Table[Handed]:
        """The running work whose people this event changed."""
        return Table(map(Handed, self["handed"]))


class TaskState(Record):
    """What has happened to a task, or is forecast to."""

    id: str
    status: str

    @property
    def paused(self) -> bool:
        """Whether it is running, but waits for people."""
        return bool(self.get("paused"))


class DispatchState(DispatchAnswer):
    """Everything that is known of the day."""

    events: int

    @property
    def tasks(self) -> Table[TaskState]:
        return Table(map(TaskState, self["tasks"]))


class Explanation(Record):
    """Why a job is late, or may be. The `causes`, largest first, have `text`, `tasks`, `resources` and `share`."""

    text: str
    on_time_live: float
    causes: Table[Record]


class Advice(Record):
    """The `suggestions`, best first, have `text`, `points`, the `jobs` helped, and `changes` for `what_if`."""

    on_time: float
    suggestions: Table[Record]

    @property
    def route(self) -> Record | None:
        """The steps that together reach the goal, if one was given."""
        return self.get("route")
