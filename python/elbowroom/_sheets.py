"""A data frame as a spreadsheet, so that both are read by the same rules."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ._records import encode

if TYPE_CHECKING:
    import pandas


def cell(value: Any) -> str:
    value = json.loads(encode(value))
    if isinstance(value, dict):
        return f"json:{json.dumps(value)}" if value else ""
    if isinstance(value, list):
        return f"json:{json.dumps([cell(item) for item in value])}" if value else ""
    # A column of whole numbers with a gap in it has become one of floats.
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def sheets(
    frame: pandas.DataFrame,
    resources: Mapping[str, int],
    people: Mapping[str, Sequence[str]],
    settings: Mapping[str, Any],
) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    tables = {"Settings": ("Setting", "Value"), "Resources": ("Resource", "Units"), "People": ("Person", "Skills")}
    for (name, headings), rows in zip(tables.items(), [settings, resources, people], strict=True):
        if rows:
            writer.writerows([[f"[{name}]"], headings, *([key, cell(value)] for key, value in rows.items()), []])
    writer.writerow(["[Tasks]"])
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    writer.writerow(frame.columns)
    for values, gaps in zip(frame.itertuples(index=False), frame.isna().itertuples(index=False), strict=True):
        writer.writerow("" if is_gap else cell(value) for value, is_gap in zip(values, gaps, strict=True))
    return text.getvalue()
