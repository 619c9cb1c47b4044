"""Compares the earliest dates of `elbowroom metrics` with those that P6 saved in each .xer file of a folder.

python benches/primavera.py FOLDER [--program PATH] [--list]
"""

from __future__ import annotations

import argparse
import json
import subprocess
from pathlib import Path

from runs import PROGRAM

Row = dict[str, str]


def read_tables(path: Path) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = {}
    rows: list[Row] = []
    fields: list[str] = []
    for line in path.read_text(encoding="cp1252", errors="replace").split("\n"):
        mark, *cells = line.split("\t")
        if mark == "%T":
            rows = tables.setdefault(cells[0], [])
        elif mark == "%F":
            fields = cells
        elif mark == "%R":
            rows.append(dict(zip(fields, cells, strict=False)))
    return tables


def earliest_starts(program: Path, path: Path) -> dict[str, str]:
    """By task id, written as P6 writes a date."""
    done = subprocess.run([program, "metrics", path, "--json"], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr or done.stdout)
    return {
        task["id"]: task["earliest_at"][:16].replace("T", " ") for task in json.loads(done.stdout)["tasks"]
    }


def compare(program: Path, path: Path) -> tuple[int, list[str]]:
    """The number of activities that have not started, and a line for each whose start differs."""
    tables, ours = read_tables(path), earliest_starts(program, path)
    projects = {row["proj_id"]: row["proj_short_name"] for row in tables["PROJECT"]}
    waiting = [
        row for row in tables["TASK"] if row["status_code"] == "TK_NotStart" and row.get("early_start_date")
    ]
    differences = []
    for row in waiting:
        code, saved = row["task_code"], row["early_start_date"]
        start = ours.get(f"{projects[row['proj_id']]}.{code}", ours.get(code))
        if start != saved:
            differences.append(f"{code} ({row['task_type']}): {saved} in the file, {start} here")
    return len(waiting), differences


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--list", action="store_true", help="name each activity that differs")
    arguments = parser.parse_args()
    paths = sorted(path for path in arguments.folder.glob("*") if path.suffix.lower() == ".xer")
    if not paths:
        raise SystemExit(f"{arguments.folder} holds no .xer files")
    for path in paths:
        count, differences = compare(arguments.program, path)
        equal = count - len(differences)
        share = f" ({equal / count:.1%})" if count else ""
        print(f"{path.name}: {equal} of {count} waiting activities start as in the file{share}")
        for difference in differences if arguments.list else []:
            print(f"  {difference}")


if __name__ == "__main__":
    main()
