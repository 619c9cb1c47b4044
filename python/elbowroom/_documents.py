"""Problems, plans and schedules. None of them ever changes."""

from __future__ import annotations

import html
import json
import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from . import _native
from ._networks import graph, square_matrix
from ._records import Record, Table, decode, decode_list, encode
from ._results import Changes, PlanMetrics, PlannedJob, Task
from ._sheets import sheets

if TYPE_CHECKING:
    import networkx
    import numpy
    import pandas
    from numpy.typing import NDArray

StrPath = str | os.PathLike[str]
D = TypeVar("D", bound="Document")


def warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)


def written(day: date | str | None) -> str | None:
    """A `datetime`, as pandas gives, stands for its date."""
    return day.strftime("%Y-%m-%d") if isinstance(day, date) else day


class Document:
    _kind: ClassVar[str]
    _inner: _native.Document

    @classmethod
    def _wrap(cls: type[D], inner: _native.Document) -> D:
        document = object.__new__(cls)
        document._inner = inner
        return document

    @classmethod
    def read(
        cls: type[D],
        path: StrPath,
        *,
        columns: Mapping[str, str] | StrPath | None = None,
        start: date | str | None = None,
    ) -> D:
        """Reads a file in the format that its extension names. What was assumed comes as warnings.

        For a spreadsheet, `columns` says what headings mean, or names a saved mapping. `start` is when work may begin.
        """
        given, saved = (list(columns.items()), None) if isinstance(columns, Mapping) else ([], columns)
        inner = _native.Document.read(path, cls._kind, given, saved, None if start is None else str(start))
        warn(inner.warnings())
        return cls._wrap(inner)

    @classmethod
    def from_text(cls: type[D], text: str, format: str = "yaml") -> D:
        """Reads text in the format of the given extension."""
        inner = _native.Document.parse(text, format, cls._kind)
        warn(inner.warnings())
        return cls._wrap(inner)

    @classmethod
    def from_json(cls: type[D], text: str) -> D:
        """Reads what `to_json` wrote."""
        return cls._wrap(_native.Document.parse(text, "json", cls._kind))

    @classmethod
    def _given(cls: type[D], value: D | StrPath) -> D:
        if isinstance(value, (str, os.PathLike)):
            return cls.read(value)
        if not isinstance(value, cls):
            raise TypeError(f"expected a {cls.__name__} or a path, not {type(value).__name__}")
        return value

    @cached_property
    def _json(self) -> str:
        return self._inner.to_json()

    @cached_property
    def _fields(self) -> Record:
        return decode(self._json)

    def to_json(self) -> str:
        """The text of its .json file."""
        return self._json

    def to_dict(self) -> dict[str, Any]:
        """A copy of the content of its .json file."""
        return dict(json.loads(self._json))

    def save(self, path: StrPath) -> None:
        """Writes the format that the extension names. What that format leaves out comes as warnings."""
        warn(self._inner.save(path, [None, None, None], None))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._json == other._json

    def __hash__(self) -> int:
        return hash(self._json)

    def __reduce__(self) -> tuple[Any, ...]:
        # The text is kept too: a search's bound and its story are not worked out again on reading.
        return type(self).from_json, (self._json,), {"_json": self._json}


class Problem(Document):
    """Tasks, and all that limits when they can be done. It takes the keys of a problem file."""

    _kind = "problem"

    def __init__(self, content: Mapping[str, Any] | None = None, /, **keys: Any) -> None:
        self._inner = _native.Document.parse(encode({**(content or {}), **keys}), "json", self._kind)
        warn(self._inner.warnings())

    @classmethod
    def from_frame(
        cls,
        frame: pandas.DataFrame,
        resources: Mapping[str, int] | None = None,
        people: Mapping[str, Sequence[str]] | None = None,
        **settings: Any,
    ) -> Problem:
        """Reads a row for each task, with a spreadsheet's columns.

        `people` gives each person's skills, and `settings` are keys such as `start` and `deadline`.
        """
        return cls.from_text(sheets(frame, resources or {}, people or {}, settings), "csv")

    @cached_property
    def understood(self) -> Record:
        """What was understood of its file: `text` for a person, the counts, and how each of its `columns` was read."""
        return decode(self._inner.understood())

    @cached_property
    def tasks(self) -> Table:
        """Its tasks, with routines expanded. Each has its `needs` and its `links`."""
        return Table(decode(f'{{"tasks": {self._inner.tasks()}}}').tasks)

    def to_frame(self) -> pandas.DataFrame:
        """A row for each task."""
        return self.tasks.to_frame()

    def to_networkx(self) -> networkx.DiGraph:
        """Its tasks as nodes, and its links as edges. A group that a link may name is a node with `members`."""
        return graph(self.tasks, decode(self._inner.outline()), [])

    def __repr__(self) -> str:
        return f"<Problem of {len(self.tasks)} tasks>"


class Answer(Document):
    @property
    def problem(self) -> Problem:
        """The problem, with the deadline and the spread that were used."""
        return Problem._wrap(self._inner.problem())

    @property
    def status(self) -> str:
        """ "feasible", or "optimal" where that is proved."""
        return str(self._fields["status"])

    @property
    def metrics(self) -> Record:
        return Record(self._fields["metrics"])

    @property
    def tasks(self) -> Table[Task]:
        return Table(map(Task, self._fields["tasks"]))

    @property
    def left_out(self) -> list[str]:
        """The ids of the optional tasks and the alternatives that are not done. They are not among `tasks`."""
        return list(self._fields.get("left_out", []))

    @property
    def jobs(self) -> Table:
        return Table(self._fields["jobs"])

    def to_frame(self) -> pandas.DataFrame:
        """A row for each task."""
        return self.tasks.to_frame()

    def day_sheets(self, day: date | str | None = None) -> Table[Record]:
        """A sheet for each shift in which a person or a unit has work, or only for the shifts that begin on `day`."""
        return decode_list(self._inner.day_sheets(self._kind, written(day)))

    def save(
        self,
        path: StrPath,
        *,
        table: str | None = None,
        person: str | None = None,
        day: date | str | None = None,
        revision: int | None = None,
    ) -> None:
        """Writes the format that the extension names. The options are those of `elbowroom convert`."""
        warn(self._inner.save(path, [table, person, written(day)], revision))


class Schedule(Answer):
    """A fixed start for each task."""

    _kind = "schedule"

    def __repr__(self) -> str:
        return f"<Schedule of {len(self.tasks)} tasks: {self.status}, makespan {self.metrics.makespan}>"


class Plan(Answer):
    """A partial order schedule that has passed the checker: no delay can overload a resource."""

    _kind = "plan"

    @property
    def deadline(self) -> float | None:
        """The one that was given or picked for all tasks."""
        deadline: float | None = self._fields["deadline"]
        return deadline

    @property
    def metrics(self) -> PlanMetrics:
        return PlanMetrics(self._fields["metrics"])

    @property
    def jobs(self) -> Table[PlannedJob]:
        return Table(map(PlannedJob, self._fields["jobs"]))

    @property
    def changes(self) -> Changes | None:
        """With `from_`, how it differs from the old plan. A plan that was read from a file has none."""
        return Changes(self._fields["changes"]) if "changes" in self._fields else None

    @property
    def revision(self) -> int:
        """0 for a plan made afresh, and one more than the old plan's for one made with `from_`."""
        return int(self._fields.get("revision", 0))

    @property
    def posted(self) -> Table:
        """The arcs that it adds to the problem's own links."""
        return Table(self._fields["posted"])

    @property
    def roster(self) -> Table:
        """Each unit's and each person's tasks, in order."""
        return Table(self._fields["roster"])

    @property
    def priority_list(self) -> list[str]:
        """The ids in the order in which repair prefers to start them. Empty unless the goal is "expected-makespan"."""
        return list(self._fields.get("priority_list", []))

    def distance_matrix(self) -> NDArray[numpy.float64]:
        """Row i, column j has the most by which task j can start after task i, both in the order of `tasks`."""
        return square_matrix(self._inner.distances(), len(self.tasks))

    def to_networkx(self) -> networkx.DiGraph:
        """Its problem's graph, with the plan's times on the nodes, and its arcs as edges that are `posted`."""
        planned = {part["id"]: part for task in self._fields["tasks"] for part in task.get("parts", [task])}
        tasks = [{**task, **planned.get(task.id, {"left_out": True})} for task in self.problem.tasks]
        return graph(tasks, decode(self._inner.outline()), self.posted)

    def to_svg(self) -> str:
        """Its Gantt chart."""
        return _native.report(self._inner, "svg")

    def to_html(self) -> str:
        """Its report, as one self-contained page."""
        return _native.report(self._inner, "html")

    def save(
        self,
        path: StrPath,
        *,
        table: str | None = None,
        person: str | None = None,
        day: date | str | None = None,
        revision: int | None = None,
    ) -> None:
        """Writes the format that the extension names, which may also be .html or .svg."""
        extension = Path(path).suffix.lower()[1:]
        if extension in ("html", "svg"):
            if (table, person, day, revision) != (None, None, None, None):
                raise ValueError("a report shows the whole plan; the options are for .xlsx, .csv and .ics")
            _native.write(path, _native.report(self._inner, extension))
        else:
            super().save(path, table=table, person=person, day=day, revision=revision)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _repr_html_(self) -> str:
        return (
            f'<p>{html.escape(repr(self)[1:-1])}</p><div style="overflow: auto; max-height: 40em">{self.to_svg()}</div>'
        )

    def __repr__(self) -> str:
        on_time = f"{self.metrics.on_time_live:.0%} on time, {self.metrics.on_time:.0%} if its order is kept"
        return f"<Plan of {len(self.tasks)} tasks: {len(self.posted)} arcs, flex_I {self.metrics.flex_i}, {on_time}>"
