"""Running a plan."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from ._commands import Span
from ._documents import Document, Plan, StrPath
from ._records import Record, Table, decode, decode_list, encode, flags
from ._results import DispatchAnswer, DispatchState, Explanation


def encoded(event: Mapping[str, Any]) -> str:
    return encode({key: value.to_dict() if isinstance(value, Document) else value for key, value in event.items()})


class Dispatcher:
    """A plan as its day unfolds. With `log`, each event is saved before it is answered, and a day is resumed."""

    def __init__(
        self,
        plan: Plan | StrPath,
        *,
        repair: str = "auto",
        freeze: Span | None = None,
        min_gain: float | None = None,
        warn_below: float | None = None,
        seed: int = 0,
        log: StrPath | None = None,
    ) -> None:
        given = flags(repair=repair, freeze=freeze, min_gain=min_gain, warn_below=warn_below, seed=seed)
        self._begin(Plan._given(plan), given, log)

    def _begin(self, plan: Plan, given: str, log: StrPath | None) -> None:
        self._inner = _native.Dispatcher(plan._inner, given, log)
        self._plan, self._flags, self._has_log = plan, given, log is not None
        self._events: list[str] = []

    def send(self, event: Mapping[str, Any] | str | None = None, /, **fields: Any) -> DispatchAnswer:
        """Applies an event, given as a mapping, as JSON or as keywords. One that cannot be used raises `EventRefused`.

        day.send(at=0, event="started", task="0.1")
        """
        line = event if isinstance(event, str) else encoded({**(event or {}), **fields})
        answer = DispatchAnswer(decode(self._inner.send(line)))
        if not self._has_log:
            self._events.append(line)
        return answer

    def send_batch(self, events: Iterable[Mapping[str, Any] | str]) -> list[DispatchAnswer]:
        """Applies all of the events, or none. `EventRefused` then has the `index` of the one at fault."""
        lines = [event if isinstance(event, str) else encoded(event) for event in events]
        answers = [DispatchAnswer(answer) for answer in decode_list(self._inner.send_batch(lines))]
        if not self._has_log:
            self._events += lines
        return answers

    def record(
        self,
        *,
        job: str | None = None,
        since: object = None,
        until: object = None,
        late: bool = False,
        save: StrPath | None = None,
    ) -> Table[Record]:
        """The jobs that merges have moved to the record, by their id or their finish. `save` names a workbook."""
        period = [None if time is None else str(time) for time in (since, until)]
        return decode_list(self._inner.record(job, period, late, save))

    def explain(self, job: str | int) -> Explanation:
        """Why a job is at risk from the present state on, or why it was late."""
        return Explanation(decode(self._inner.explain(str(job))))

    def state(self) -> DispatchState:
        """Everything that is known of the day."""
        return DispatchState(decode(self._inner.state()))

    def plan(self) -> Plan:
        """The rest of the day, as a plan whose problem states all that has happened."""
        return Plan._wrap(self._inner.plan())

    def __getstate__(self) -> tuple[Plan, str, list[str]]:
        if self._has_log:
            raise TypeError("a Dispatcher with a log cannot be pickled; open the log again instead")
        return self._plan, self._flags, self._events

    def __setstate__(self, state: tuple[Plan, str, list[str]]) -> None:
        plan, given, events = state
        self._begin(plan, given, None)
        for event in events:
            self.send(event)
