"""A researcher's own dispatch policy, and what it sees."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ._errors import UsageError


@dataclass(frozen=True)
class FloorTask:
    """What is known of a task before any run. Its real duration is not."""

    #: Its position in `Floor.tasks`.
    index: int
    id: str
    job: str
    #: Its stated duration.
    duration: float
    #: The units that it needs, by resource or skill.
    needs: Mapping[str, int] = field(hash=False)
    #: Its start in the plan, at stated durations.
    planned_start: float
    #: The latest times that keep all dates, by the problem's own links alone. `rule` goes by the latest finish.
    latest_start: float
    latest_finish: float


class Floor(NamedTuple):
    """One moment of a run."""

    #: The number of the scenario, from 1.
    run: int
    now: float
    #: All tasks, in the problem's order.
    tasks: tuple[FloorTask, ...]
    #: Those that could each start now, in the order in which `rule` breaks ties.
    ready: list[FloorTask]
    #: Those that wait only for units, people or a calendar.
    waiting: list[FloorTask]
    #: By id, the start of each task that has begun and not ended.
    running: dict[str, float]
    #: By id, the start and the end of each task that has ended in this run.
    finished: dict[str, tuple[float, float]]
    #: By resource or skill, the units that are not in use and the people who are idle.
    free: dict[str, int]


#: Gives the tasks to start now, or their ids. Each starts, in that order, if it still fits, and the others wait for the
#: next event. Whatever it answers, the run is safe.
DispatchPolicy = Callable[[Floor], Iterable[FloorTask | str]]

Moment = tuple[
    int, float, list[int], list[int], list[tuple[int, float]], list[tuple[int, float, float]], dict[str, int]
]


class Tasks:
    """The tasks of one plan. The extension knows them by position."""

    def __init__(self, text: str) -> None:
        self.all = tuple(FloorTask(index, **fields) for index, fields in enumerate(json.loads(text)))
        self._indexes = {task.id: task.index for task in self.all}

    def floor(self, moment: Moment) -> Floor:
        run, now, ready, waiting, running, finished, free = moment
        return Floor(
            run,
            now,
            self.all,
            [self.all[index] for index in ready],
            [self.all[index] for index in waiting],
            {self.all[index].id: start for index, start in running},
            {self.all[index].id: (start, end) for index, start, end in finished},
            free,
        )

    def indexes(self, chosen: FloorTask | str | Iterable[FloorTask | str]) -> list[int]:
        if isinstance(chosen, (FloorTask, str)):
            chosen = [chosen]
        if not isinstance(chosen, Iterable):
            raise UsageError(f"expected a list of the tasks to start, and not {chosen!r}; [] starts none")
        ids = [task.id if isinstance(task, FloorTask) else task for task in chosen]
        for name in ids:
            if not isinstance(name, str) or name not in self._indexes:
                raise UsageError(
                    f"there is no task {name!r}; give some of `floor.ready`, or their ids, which are texts"
                )
        return [self._indexes[name] for name in ids]


@dataclass(frozen=True)
class PolicyAdapter:
    """A policy as the extension calls it. It is a class so that it can be sent to another process."""

    policy: DispatchPolicy

    def read_tasks(self, text: str) -> Tasks:
        return Tasks(text)

    def __call__(self, tasks: Tasks, moment: Moment) -> list[int]:
        return tasks.indexes(self.policy(tasks.floor(moment)))
