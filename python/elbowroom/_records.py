"""Results as plain dictionaries and lists, with a little more convenience."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas
    from typing_extensions import TypeVar

    Row = TypeVar("Row", default=Any)
else:
    from typing import TypeVar

    # A default needs Python 3.13.
    Row = TypeVar("Row")


class Record(dict[str, Any]):
    """A JSON object. `record.name` is `record["name"]`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"no field {name!r}; there are {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def to_json(self) -> str:
        return json.dumps(self)


class Table(list[Row]):
    """A JSON list."""

    def to_frame(self) -> pandas.DataFrame:
        """A row for each item. Times in `_at` fields stay ISO 8601 text."""
        try:
            import pandas
        except ImportError:
            raise ImportError("data frames need pandas: pip install 'elbowroom[frames]'") from None
        return pandas.json_normalize([*self])


class Verdict(Record):
    """What `check` found: `safe`, and the `faults`. It is true if safe."""

    def __bool__(self) -> bool:
        return bool(self["safe"])


class Simulation(Record):
    """What `simulate` found: `on_time`, and tables of `jobs`, `tasks` and `resources`."""

    def to_frame(self) -> pandas.DataFrame:
        """A row for each job."""
        return Table(self["jobs"]).to_frame()


def _record(pairs: list[tuple[str, Any]]) -> Record:
    return Record((key, Table(value) if isinstance(value, list) else value) for key, value in pairs)


def decode(text: str) -> Record:
    decoded: Record = json.loads(text, object_pairs_hook=_record)
    return decoded


def decode_list(text: str) -> Table[Record]:
    return Table(json.loads(text, object_pairs_hook=_record))


def plain(value: Any) -> Any:
    """What JSON has for a value that is not its own."""
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}s"
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{value!r} is no number, text, date, duration, list or mapping")


def encode(value: Any) -> str:
    return json.dumps(value, default=plain, allow_nan=False)


def flags(**given: Any) -> str:
    """Keyword arguments for the extension. Times go as they would be typed."""
    for time in ("deadline", "freeze"):
        if given.get(time) is not None:
            given[time] = str(json.loads(encode(given[time])))
    return encode({name: value for name, value in given.items() if value is not None})
