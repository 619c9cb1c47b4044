"""One function for each command. Each releases the interpreter lock, and Ctrl-C stops it."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from . import _native
from ._documents import Document, Plan, Problem, Schedule, StrPath
from ._records import Record, Verdict, decode, encode, flags
from ._rules import ChainingRule, Hooks, OrderingRule, name_of

Moment = float | str | date
Span = float | str | timedelta


def read(
    path: StrPath, *, columns: Mapping[str, str] | StrPath | None = None, start: date | str | None = None
) -> Problem:
    """Reads a problem in the format that its extension names, as `Problem.read` does. `Plan.read` reads a plan."""
    return Problem.read(path, columns=columns, start=start)


def plan(
    problem: Problem | StrPath,
    *,
    deadline: Moment | None = None,
    method: str = "search",
    goal: str = "on-time",
    windows: str = "even",
    spread: float | None = None,
    law: str | None = None,
    allow_late: bool = False,
    from_: Plan | StrPath | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    conflicts: str | None = None,
    ordering: str | OrderingRule | None = None,
    chaining: str | ChainingRule | None = None,
    conversion: str | None = None,
    runs: int | None = None,
    depth: int | None = None,
    metric: str | None = None,
) -> Plan:
    """Makes a flexible plan, or raises `NoPlan`. The arguments from `conflicts` on are for the textbook methods."""
    given = flags(
        deadline=deadline,
        method=method,
        goal=goal,
        windows=windows,
        spread=spread,
        law=law,
        allow_late=allow_late,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        conflicts=conflicts,
        ordering=name_of(ordering),
        chaining=name_of(chaining),
        conversion=conversion,
        runs=runs,
        depth=depth,
        metric=metric,
    )
    old = None if from_ is None else Plan._given(from_)._inner
    return Plan._wrap(_native.plan(Problem._given(problem)._inner, given, Hooks.of(ordering, chaining), old))


def solve(
    problem: Problem | StrPath,
    *,
    deadline: Moment | None = None,
    method: str = "search",
    goal: str = "makespan",
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    ordering: str | OrderingRule | None = None,
    **parts: str | int,
) -> Schedule:
    """Makes a fixed-time schedule, or raises `NoPlan`. `parts` are the other textbook arguments of `plan`."""
    effort = {"time_limit": time_limit, "seed": seed, "threads": threads}
    given = flags(deadline=deadline, method=method, goal=goal, ordering=name_of(ordering), **effort, **parts)
    return Schedule._wrap(_native.solve(Problem._given(problem)._inner, given, Hooks.of(ordering)))


def robustify(
    schedule: Schedule | StrPath,
    *,
    deadline: Moment | None = None,
    windows: str = "even",
    chaining: str | ChainingRule | None = None,
) -> Plan:
    """Chains a fixed-time schedule into a plan."""
    given = flags(deadline=deadline, windows=windows, chaining=name_of(chaining))
    return Plan._wrap(_native.robustify(Schedule._given(schedule)._inner, given, Hooks.of(chaining=chaining)))


def sweep(
    problem: Problem | StrPath,
    *,
    deadline: Moment | None = None,
    goal: str = "on-time",
    spread: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Record:
    """For a range of deadlines, the chance of meeting each and the flexibility that it buys."""
    given = flags(deadline=deadline, goal=goal, spread=spread, time_limit=time_limit, seed=seed, threads=threads)
    return decode(_native.sweep(Problem._given(problem)._inner, given))


def _unchecked(document: Document | StrPath | dict[str, Any]) -> _native.Document:
    if isinstance(document, Document):
        return document._inner
    if isinstance(document, dict):
        return _native.Document.parse(encode(document), "json", "any")
    return _native.Document.read(document, "any", [], None, None)


def check(plan: Plan | Schedule | StrPath | dict[str, Any], *, controllable: bool = False) -> Verdict:
    """Proves a plan safe, or names its faults. It may be a file, or the result of `to_dict` after changes.

    With `controllable`, the verdict also says whether some way of dispatching keeps every lag and deadline, for all
    durations between each task's least and most: `True`, `False` with the `cycle` that refutes it, or `None`.
    """
    return Verdict(decode(_native.check(_unchecked(plan), controllable)))


def metrics(
    document: Plan | Problem | StrPath | dict[str, Any],
    *,
    deadline: Moment | None = None,
    windows: str | None = None,
    spread: float | None = None,
    seed: int | None = None,
    teams: bool = False,
    exact_makespan: bool = False,
) -> Record:
    """Measures a plan, or a bare problem's network. `exact_makespan` adds the makespan's distribution."""
    given = flags(
        deadline=deadline, windows=windows, spread=spread, seed=seed, teams=teams, exact_makespan=exact_makespan
    )
    return decode(_native.metrics(_unchecked(document), given))
