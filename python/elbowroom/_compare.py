"""Methods over many problems, here or on a cluster."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from . import _native
from ._commands import Moment
from ._documents import Plan, Problem, StrPath
from ._errors import UsageError
from ._policies import DispatchPolicy
from ._records import Record, Table, decode, flags
from ._rules import ChainingRule, Hooks, OrderingRule

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Entrant:
    """A method of a comparison, with parts of your own. It is "esta" with a rule, and otherwise "search"."""

    #: A name with any flags of its own, as in "esta:conflicts=omega".
    method: str | None = None
    ordering: OrderingRule | None = None
    chaining: ChainingRule | None = None
    #: Its plan is simulated under this.
    policy: DispatchPolicy | None = None


Method = str | OrderingRule | Entrant
Methods = Method | Iterable[Method] | Mapping[str, Method]

#: A figure of your own. The higher counts as better.
Metric = Callable[[Plan], float]

RETRIES = 2


class Comparison:
    """What `compare` found. Two are equal if all is but the time that their runs took."""

    def __init__(self, texts: dict[str, str]) -> None:
        self._texts = texts
        self._fields = decode(texts["json"])

    @property
    def runs(self) -> Table:
        """By problem, then method, then seed."""
        return Table(self._fields["runs"])

    @property
    def methods(self) -> Table:
        """Each method's means, over the problems that every method solved."""
        return Table(self._fields["methods"])

    @property
    def pairs(self) -> Table:
        """Paired wins and losses."""
        return Table(self._fields["pairs"])

    @property
    def correlations(self) -> Table:
        """With `correlate`, how well each figure predicts `on_time`."""
        return Table(self._fields.get("correlations", []))

    def to_frame(self) -> pandas.DataFrame:
        """A row for each run, with a column for each figure."""
        return self.runs.to_frame().rename(columns=lambda name: name.removeprefix("figures."))

    def to_json(self) -> str:
        return self._texts["json"]

    def save(self, path: StrPath, table: str = "runs") -> None:
        """Writes .json, the plots as .svg, or one table as .csv."""
        extension = Path(path).suffix.lower()[1:]
        text = self._texts.get(table if extension == "csv" else extension)
        if text is None or extension not in ("csv", "json", "svg"):
            raise UsageError(
                f"{os.fspath(path)}: save as .json, .svg, or .csv with the table runs, means, pairs or correlations"
            )
        _native.write(path, text)

    def _repr_svg_(self) -> str:
        return self._texts["svg"]

    def __eq__(self, other: object) -> bool:
        def untimed(comparison: Comparison) -> list[Record]:
            return [Record(run, figures={**run.figures, "seconds": None}) for run in comparison.runs]

        return isinstance(other, Comparison) and untimed(self) == untimed(other)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.methods)} methods in {len(self.runs)} runs>"


@dataclass(frozen=True)
class _MetricAdapter:
    metric: Metric

    def __call__(self, plan: _native.Document) -> float:
        return float(self.metric(Plan._wrap(plan)))


_Metrics = tuple[tuple[str, _MetricAdapter], ...]


def _name(function: object) -> str:
    return str(getattr(function, "__name__", "own"))


def _listed(value: object) -> list[Any]:
    """One value stands for a list of one, and a text for the names between its commas."""
    if isinstance(value, str):
        return [name.strip() for name in value.split(",")]
    return [*value] if isinstance(value, Iterable) else [] if value is None else [value]


def _with_hooks(methods: Methods) -> list[tuple[str, Hooks]]:
    """A function alone is an ordering rule for ESTA."""
    named = methods.items() if isinstance(methods, Mapping) else [("", method) for method in _listed(methods)]
    listed: list[tuple[str, Hooks]] = []
    for name, given in named:
        entrant = Entrant(ordering=given) if callable(given) else Entrant(given) if isinstance(given, str) else given
        functions = [own for own in (entrant.policy, entrant.ordering, entrant.chaining) if own is not None]
        method = entrant.method or ("esta" if entrant.ordering or entrant.chaining else "search")
        name = name or ("" if "name=" in method else "+".join(map(_name, functions)))
        hooks = Hooks.of(entrant.ordering, entrant.chaining, entrant.policy)
        listed.append((f"{method}:name={name}" if name else method, hooks))
    return listed


def _under_each(listed: list[tuple[str, Hooks]], policies: list[str | DispatchPolicy]) -> list[tuple[str, Hooks]]:
    """Each method with each policy, as a method of its own."""
    entered = []
    for method, hooks in listed:
        if hooks.policy:
            entered.append((method, hooks))
            continue
        prefix = "" if len(listed) == 1 else method.partition("name=")[2].partition(":")[0] or method
        for policy in policies:
            name = f"{prefix} {_name(policy) if callable(policy) else policy}".strip().replace(":", " ")
            part = "" if callable(policy) else f":policy={policy}"
            entered.append((f"{method}{part}:name={name}", replace(hooks, policy=Hooks.of(policy=policy).policy)))
    return entered


def _run(run: str, hooks: Hooks, metrics: _Metrics) -> str:
    return _native.compare_run(run, hooks, metrics)


def _run_on(runs: list[str], hooks: list[Hooks], metrics: _Metrics, executor: Executor) -> list[str]:
    hooks_of = dict(enumerate(hooks))

    def submit(run: str) -> Future[str]:
        return executor.submit(_run, run, hooks_of.get(json.loads(run)["entrant"], Hooks()), metrics)

    def result(number: int) -> str:
        # Executors report a lost worker with errors of any type: Dask's may raise a bare ValueError.
        for _ in range(RETRIES):
            if futures[number].exception() is not None:
                futures[number] = submit(runs[number])
        return futures[number].result()

    futures = [submit(run) for run in runs]
    try:
        return [result(number) for number in range(len(runs))]
    finally:
        for future in futures:
            future.cancel()


def compare(
    files: Problem | StrPath | Iterable[Problem | StrPath],
    methods: Methods = (),
    *,
    method: Methods = (),
    executor: Executor | None = None,
    seeds: int = 1,
    deadline: Moment | None = None,
    deadline_factor: float | None = None,
    outside: Iterable[StrPath] = (),
    law: str | Iterable[str] | None = None,
    policy: str | DispatchPolicy | Iterable[str | DispatchPolicy] | None = None,
    days: int | None = None,
    metrics: Metric | Iterable[Metric] | Mapping[str, Metric] = (),
    correlate: bool = False,
    by: str | None = None,
    resume: StrPath | None = None,
    **shared: Any,
) -> Comparison:
    """Runs each method on each problem with each seed. A folder stands for the problems in it.

    A method is a name with any flags of its own, as in "esta:chaining=random", an ordering rule, or an `Entrant`.
    Each is run under each `law`, and its plan simulated under each `policy`, which may be a function. `method` is the
    flag's name for `methods`, and `shared` are arguments of `plan`. With an `executor`, such as Dask's
    `client.get_executor()`, the runs are done there; each carries its problem, so the workers need no files.
    """
    if executor is not None and resume is not None:
        raise UsageError("`resume` is for runs on this machine; leave out `executor`, or `resume`")
    listed, policies = _with_hooks(methods) + _with_hooks(method), _listed(policy)
    if any(map(callable, policies)):
        listed, policies = _under_each(listed or [("search", Hooks())], policies), []
    hooks = [own for _, own in listed]
    named = (
        metrics.items() if isinstance(metrics, Mapping) else [(_name(own).strip("<>"), own) for own in _listed(metrics)]
    )
    figures = tuple((name, _MetricAdapter(metric)) for name, metric in named)
    given = flags(
        methods=[name for name, _ in listed],
        seeds=seeds,
        deadline=deadline,
        deadline_factor=deadline_factor,
        outside=list(outside),
        laws=_listed(law),
        policies=policies,
        days=days,
        correlate=correlate,
        by=by,
        resume=resume,
        **shared,
    )
    with TemporaryDirectory() as folder:
        paths: list[StrPath] = []
        for number, item in enumerate([files] if isinstance(files, (str, os.PathLike, Problem)) else files):
            paths.append(Path(folder, f"problem {number + 1}.json") if isinstance(item, Problem) else item)
            if isinstance(item, Problem):
                item.save(paths[-1])
        if executor is None:
            texts = _native.compare(paths, given, hooks, figures)
        else:
            rows = _run_on(_native.compare_runs(paths, given, hooks, figures), hooks, figures, executor)
            texts = _native.compare_rows(rows, given, hooks, figures)
    return Comparison({kind: text.replace(folder + os.sep, "") for kind, text in texts.items()})
