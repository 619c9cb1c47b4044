"""Methods over many problems, here or on a cluster."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor, Future
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from . import _native
from ._commands import Moment
from ._documents import Problem, StrPath
from ._errors import UsageError
from ._records import Record, Table, decode, flags
from ._rules import Adapter, OrderingRule

if TYPE_CHECKING:
    import pandas

Method = str | OrderingRule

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
            raise UsageError(f"{os.fspath(path)}: save as .json, .svg, or .csv with the table runs, means or pairs")
        _native.write(path, text)

    def _repr_svg_(self) -> str:
        return self._texts["svg"]

    def __eq__(self, other: object) -> bool:
        def untimed(comparison: Comparison) -> list[Record]:
            return [Record(run, figures={**run.figures, "seconds": None}) for run in comparison.runs]

        return isinstance(other, Comparison) and untimed(self) == untimed(other)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.methods)} methods in {len(self.runs)} runs>"


def _with_rules(methods: Method | Iterable[Method] | Mapping[str, Method]) -> list[tuple[str, Adapter | None]]:
    """A function is an ordering rule for ESTA."""
    if isinstance(methods, str) or callable(methods):
        methods = methods.split(",") if isinstance(methods, str) else [methods]
    named = methods.items() if isinstance(methods, Mapping) else [("", method) for method in methods]
    listed: list[tuple[str, Adapter | None]] = []
    for name, method in named:
        if callable(method):
            listed.append((f"esta:name={name or getattr(method, '__name__', 'own')}", Adapter(method)))
        else:
            listed.append((f"{method}:name={name}" if name else method, None))
    return listed


def _run(run: str, rule: Adapter | None) -> str:
    return _native.compare_run(run, rule)


def _run_on(runs: list[str], rules: list[Adapter | None], executor: Executor) -> list[str]:
    rule_of = dict(enumerate(rules))

    def submit(run: str) -> Future[str]:
        return executor.submit(_run, run, rule_of.get(json.loads(run)["method"]))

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
    methods: Method | Iterable[Method] | Mapping[str, Method] = (),
    *,
    method: Method | Iterable[Method] | Mapping[str, Method] = (),
    executor: Executor | None = None,
    seeds: int = 1,
    deadline: Moment | None = None,
    deadline_factor: float | None = None,
    outside: Iterable[StrPath] = (),
    by: str | None = None,
    resume: StrPath | None = None,
    **shared: Any,
) -> Comparison:
    """Runs each method on each problem with each seed. A folder stands for the problems in it.

    A method is a name with any flags of its own, as in "esta:chaining=random", or an ordering rule. `method` is the
    flag's name for `methods`, and `shared` are arguments of `plan`. With an `executor`, such as Dask's
    `client.get_executor()`, the runs are done there; each carries its problem, so the workers need no files.
    """
    if executor is not None and resume is not None:
        raise UsageError("`resume` is for runs on this machine; leave out `executor`, or `resume`")
    listed = _with_rules(methods) + _with_rules(method)
    rules = [rule for _, rule in listed]
    given = flags(
        methods=[name for name, _ in listed],
        seeds=seeds,
        deadline=deadline,
        deadline_factor=deadline_factor,
        outside=list(outside),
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
            texts = _native.compare(paths, given, [*rules])
        else:
            texts = _native.compare_rows(_run_on(_native.compare_runs(paths, given), rules, executor), by)
    return Comparison({kind: text.replace(folder + os.sep, "") for kind, text in texts.items()})
