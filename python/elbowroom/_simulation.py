"""Simulations, their scenarios, and a run in steps."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._commands import Span
from ._documents import Plan, StrPath
from ._errors import UsageError
from ._policies import DispatchPolicy, Floor, FloorTask, Tasks
from ._records import Record, Simulation, Table, decode, encode, flags
from ._rules import Hooks, name_of

if TYPE_CHECKING:
    import pandas


class Scenarios:
    """For each of some days, every task's duration, and any late arrivals and breakdowns."""

    def __init__(self, durations: Iterable[Mapping[str, float]]) -> None:
        """Takes each day's durations, by task id."""
        days = list(durations)
        if not all(isinstance(day, Mapping) for day in days):
            raise UsageError("each scenario gives its durations by task id; put an array in a data frame with the ids")
        ids = list(days[0]) if days else []
        for number, day in enumerate(days, 1):
            if day.keys() != days[0].keys():
                raise UsageError(f"scenario {number} has other tasks than the first; give each the same")
        rows = [{"durations": [day[task] for task in ids]} for day in days]
        self._inner = _native.Scenarios.parse(encode({"tasks": [str(task) for task in ids], "scenarios": rows}))

    @classmethod
    def _wrap(cls, inner: _native.Scenarios) -> Scenarios:
        scenarios = object.__new__(cls)
        scenarios._inner = inner
        return scenarios

    @classmethod
    def draw(cls, plan: Plan | StrPath, runs: int | None = None, *, law: str | None = None, seed: int = 0) -> Scenarios:
        """The days that `simulate` meets with these arguments."""
        return cls._wrap(_native.Scenarios.draw(Plan._given(plan)._inner, flags(runs=runs, law=law, seed=seed)))

    @classmethod
    def read(cls, path: StrPath) -> Scenarios:
        """Reads a .csv or a .json file."""
        return cls._wrap(_native.Scenarios.read(path))

    @classmethod
    def from_json(cls, text: str) -> Scenarios:
        """Reads what `to_json` wrote."""
        return cls._wrap(_native.Scenarios.parse(text))

    @classmethod
    def from_frame(cls, frame: pandas.DataFrame) -> Scenarios:
        """Takes a row for each day, and a column for each task."""
        # The column that names the rows, as in a saved file.
        return cls(frame.drop(columns=["scenario", "Unnamed: 0"], errors="ignore").to_dict("records"))

    @cached_property
    def _fields(self) -> Record:
        return decode(self.to_json())

    @property
    def durations(self) -> list[dict[str, float]]:
        """Each day's, by task id."""
        return [dict(zip(self._fields.tasks, day.durations, strict=True)) for day in self._fields.scenarios]

    def to_frame(self) -> pandas.DataFrame:
        """The durations: a row for each day, and a column for each task."""
        return Table(self.durations).to_frame()

    def to_json(self) -> str:
        return self._inner.to_json()

    def save(self, path: StrPath) -> None:
        """Writes .json, or .csv if there are only durations."""
        self._inner.save(path)

    def __len__(self) -> int:
        return len(self._fields.scenarios)

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenarios.from_json, (self.to_json(),)

    def __repr__(self) -> str:
        return f"<{len(self)} scenarios of {len(self._fields.tasks)} tasks>"


GivenScenarios = Scenarios | StrPath | Sequence[Mapping[str, float]]


def given_scenarios(scenarios: GivenScenarios | None) -> Scenarios | None:
    if scenarios is None or isinstance(scenarios, Scenarios):
        return scenarios
    if hasattr(scenarios, "to_dict"):
        return Scenarios.from_frame(scenarios)
    if isinstance(scenarios, Iterable) and not isinstance(scenarios, str):
        return Scenarios(scenarios)
    return Scenarios.read(scenarios)


def _inner(scenarios: GivenScenarios | None) -> _native.Scenarios | None:
    given = given_scenarios(scenarios)
    return None if given is None else given._inner


def simulate(
    plan: Plan | StrPath,
    *,
    runs: int | None = None,
    policy: str | DispatchPolicy = "plan",
    against: str | DispatchPolicy | None = None,
    fix: bool = False,
    law: str | None = None,
    scenarios: GivenScenarios | None = None,
    not_before: float | None = None,
    each_run: bool = False,
    freeze: Span | None = None,
    min_gain: float | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Simulation:
    """Runs a plan under random delays. The same seed gives every policy the same days.

    Either `policy` or `against` may be a function. It meets the days one after another, unless `threads` is given.
    """
    if callable(policy) and callable(against):
        raise UsageError("only one of `policy` and `against` can be a function; `compare` takes any number")
    hooks = Hooks.of(policy=against if callable(against) else policy)
    given = flags(
        runs=runs,
        policy=name_of(policy),
        against=name_of(against),
        fix=fix,
        law=law,
        not_before=not_before,
        each_run=each_run,
        freeze=freeze,
        min_gain=min_gain,
        seed=seed,
        threads=1 if threads is None and hooks.policy else threads,
    )
    inner = Plan._given(plan)._inner
    return Simulation(decode(_native.simulate(inner, given, _inner(scenarios), hooks, callable(against))))


class Stepper:
    """One day of `simulate`, the one numbered `run`, which waits for you wherever some task is ready."""

    def __init__(
        self,
        plan: Plan | StrPath,
        run: int = 1,
        *,
        law: str | None = None,
        scenarios: GivenScenarios | None = None,
        not_before: float | None = None,
        seed: int = 0,
    ) -> None:
        given = flags(law=law, not_before=not_before, seed=seed, threads=1)
        self._inner = _native.Stepper(Plan._given(plan)._inner, given, _inner(scenarios), max(run, 0))
        self._tasks = Tasks(self._inner.tasks())

    @property
    def floor(self) -> Floor:
        """The present moment."""
        return self._tasks.floor(self._inner.moment())

    def start(self, tasks: FloorTask | str | Iterable[FloorTask | str]) -> list[FloorTask]:
        """Starts those of the tasks that fit, in their order, and returns them. The clock stands still."""
        return [self._tasks.all[index] for index in self._inner.start(self._tasks.indexes(tasks))]

    def advance(self, until: float | None = None) -> None:
        """Goes on to the next event at which some task is ready, or to the end. The time `until` counts as an event."""
        floor = self.floor
        if floor.ready and not self.can_wait and not (until is not None and until > floor.now):
            raise UsageError("nothing more will happen; start some task that is ready, or give a later `until`")
        self._inner.advance(until)

    @property
    def can_wait(self) -> bool:
        """Whether any event would follow if nothing more started now."""
        return self._inner.can_wait()

    @property
    def done(self) -> bool:
        """Whether all has ended, or nothing more can happen."""
        return self._inner.is_over()

    @property
    def result(self) -> Record | None:
        """Its row among a simulation's `results`. `None` unless all its work has ended."""
        result = self._inner.result()
        return None if result is None else decode(result)
