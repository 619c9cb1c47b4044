"""Why a job is at risk, what some changes would gain, and what would help."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from ._dispatch import encoded
from ._documents import Plan, StrPath
from ._records import Record, Table, decode, flags
from ._results import Advice, Explanation


class WhatIf(Record):
    """The share of jobs on time under dispatch, before and after some changes, and the same for each of the `jobs`."""

    text: str
    before: float
    after: float
    difference: float
    interval: Table[float]
    jobs: Table[Record]

    def __init__(self, inner: _native.WhatIf) -> None:
        super().__init__(decode(inner.to_json()))
        self._inner = inner

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out 0. This is the field `clear`, whose name a dictionary's method has."""
        return bool(self["clear"])

    def plan(self) -> Plan:
        """The plan that was judged."""
        return Plan._wrap(self._inner.plan())

    def __reduce__(self) -> tuple[type[Record], tuple[dict[str, Any]]]:
        """A copy has the figures, and no plan."""
        return Record, (dict(self),)


def explain(plan: Plan | StrPath, job: str | int) -> Explanation:
    """What puts a job at risk, and how much of the risk each cause holds. `job` is its id or its name."""
    return Explanation(decode(_native.explain(Plan._given(plan)._inner, str(job))))


def what_if(
    plan: Plan | StrPath,
    changes: Iterable[Mapping[str, Any] | str] | Mapping[str, Any] | StrPath,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
) -> WhatIf:
    """Applies events, or a file of them, to a copy of the plan, plans anew, and judges both on the same scenarios."""
    inner, given = Plan._given(plan)._inner, flags(time_limit=time_limit, threads=threads)
    if isinstance(changes, str | os.PathLike):
        return WhatIf(_native.what_if_in(inner, changes, given))
    events = [changes] if isinstance(changes, Mapping) else changes
    lines = [event if isinstance(event, str) else encoded(event) for event in events]
    return WhatIf(_native.what_if(inner, lines, given))


def advise(plan: Plan | StrPath, *, goal: float | None = None, threads: int | None = None) -> Advice:
    """Steps that raise `on_time_live`. With a `goal` such as 0.95, also a few that together reach it."""
    return Advice(decode(_native.advise(Plan._given(plan)._inner, goal, flags(threads=threads))))
