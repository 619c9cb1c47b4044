"""Compares our dates with those of MPXJ's `MicrosoftScheduler`, which follows Microsoft Project's rules.

    pip install mpxj jpype1      # and a Java runtime
    python3 benches/microsoft_project.py read --files 500
    python3 benches/microsoft_project.py write examples/*.yaml fixtures/*.yaml

`read` makes random files. `write` exports each problem as it is, as a schedule and as a plan.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import jpype
import mpxj  # noqa: F401 (it puts its classes on Java's path)

from project_files import FEATURES, PROBE, Generator
from runs import PROGRAM, Json

SEARCH_SECONDS = "1"
NO_PLAN = 1


@dataclass(frozen=True)
class Scheduled:
    """A task as MPXJ schedules it."""

    task: Any
    start: datetime
    finish: datetime
    saved: tuple[datetime, datetime] | None

    @property
    def has_started(self) -> bool:
        return self.task.getActualStart() is not None

    def has_no_work_between(self, one: datetime, other: datetime) -> bool:
        """Whether only time off lies between two moments, as from a day's close to the next morning."""
        first, last = (
            jpype.JClass("java.time.LocalDateTime").parse(time.isoformat()) for time in sorted([one, other])
        )
        calendars = [assignment.getEffectiveCalendar() for assignment in self.task.getResourceAssignments()]
        minutes = jpype.JClass("org.mpxj.TimeUnit").MINUTES
        calendars.append(self.task.getEffectiveCalendar())
        return any(calendar.getWork(first, last, minutes).getDuration() == 0 for calendar in calendars)


def local(time: object) -> datetime:
    return datetime.fromisoformat(str(time)).replace(tzinfo=None)


def schedule(path: Path) -> list[Scheduled]:
    project = jpype.JClass("org.mpxj.reader.UniversalProjectReader")().read(str(path))
    tasks = [task for task in project.getTasks() if task.getActive() and not task.hasChildTasks()]
    saved = [(local(task.getStart()), local(task.getFinish())) if task.getStart() else None for task in tasks]
    jpype.JClass("org.mpxj.cpm.MicrosoftScheduler")().schedule(
        project, project.getProjectProperties().getStartDate()
    )
    return [
        Scheduled(task, local(task.getStart()), local(task.getFinish()), dates)
        for task, dates in zip(tasks, saved, strict=True)
    ]


def call(program: Path, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=False)


def judge_reading(program: Path, path: Path) -> tuple[str, str]:
    """A verdict, and the first difference."""
    try:
        expected = schedule(path)
    except jpype.JException as error:
        return "MPXJ refuses it", str(error)
    actual = [local(task.task.getActualFinish() or task.start) for task in expected if task.has_started]
    waiting = [task for task in expected if not task.has_started and task.task.getUniqueID() < PROBE]
    if actual and any(task.start < max(actual) for task in waiting):
        return "MPXJ has waiting work in the past", ""
    measured = call(program, "metrics", path, "--json")
    if measured.returncode:
        return "we refuse it", measured.stderr + measured.stdout
    ours = {task["id"]: local(task["earliest_at"]) for task in json.loads(measured.stdout)["tasks"]}
    verdict = "same dates"
    by_uid = {int(task.task.getUniqueID()): task for task in expected}
    for number, task in by_uid.items():
        uid = str(number)
        if task.has_started or ours[uid] == task.start:
            continue
        if not by_uid[number % PROBE].has_no_work_between(task.start, ours[uid]):
            return "other dates", f"task {uid} starts {ours[uid]}, and in MPXJ {task.start}"
        verdict = "same dates in working time"
    return verdict, ""


def read(options: argparse.Namespace, folder: Path) -> Counter[str]:
    verdicts: Counter[str] = Counter()
    for seed in range(options.seed, options.seed + options.files):
        path = folder / f"{seed}.xml"
        path.write_bytes(Generator(seed, set(options.features)).file())
        verdict, difference = judge_reading(options.program, path)
        verdicts[verdict] += 1
        if difference:
            print(f"{path.name}: {verdict}: {difference}")
    return verdicts


def stated_starts(result: Json) -> dict[str, datetime]:
    """The starts that a command printed, of a problem with dates."""
    starts = {task["id"]: task.get("start_at") or task.get("earliest_at") for task in result["tasks"]}
    return {name: local(start) for name, start in starts.items() if start}


def judge_export(program: Path, problem: Path, command: str, path: Path) -> tuple[str, str]:
    if command == "convert":
        written, printed = (
            call(program, command, problem, "-o", path),
            call(program, "metrics", problem, "--json"),
        )
    else:
        written = printed = call(
            program, command, problem, "--time-limit", SEARCH_SECONDS, "-o", path, "--json"
        )
    if written.returncode:
        return (
            ("there is no plan", "")
            if written.returncode == NO_PLAN
            else ("we refuse it", written.stderr.strip())
        )
    try:
        scheduled = schedule(path)
    except jpype.JException as error:
        return "MPXJ refuses it", str(error)
    starts = {} if printed.returncode else stated_starts(json.loads(printed.stdout))
    for task in scheduled:
        name = str(task.task.getWBS())
        is_as_printed = task.has_started or starts.get(name, task.start) == task.start
        if task.saved != (task.start, task.finish) or not is_as_printed:
            return (
                "other dates",
                f"{name} runs {task.start} to {task.finish}; we wrote {task.saved}, and printed {starts.get(name)}",
            )
    return "same dates", ""


def write(options: argparse.Namespace, folder: Path) -> Counter[str]:
    verdicts: Counter[str] = Counter()
    for number, problem in enumerate(options.problems):
        for command in ["convert", "solve", "plan"]:
            path = folder / f"{number}-{problem.stem}-{command}.xml"
            verdict, difference = judge_export(options.program, problem, command, path)
            verdicts[f"{command}: {verdict}"] += 1
            if difference:
                print(f"{path.name}: {verdict}: {difference}")
    return verdicts


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--keep", type=Path, help="a folder to keep the files in")
    commands = parser.add_subparsers(required=True)
    reading = commands.add_parser("read")
    reading.add_argument("--files", type=int, default=500)
    reading.add_argument("--seed", type=int, default=0)
    reading.add_argument("--features", nargs="*", choices=FEATURES, default=FEATURES)
    reading.set_defaults(measure=read)
    writing = commands.add_parser("write")
    writing.add_argument("problems", type=Path, nargs="+")
    writing.set_defaults(measure=write)
    options = parser.parse_args()
    jpype.startJVM()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        for verdict, count in sorted(options.measure(options, folder).items()):
            print(f"{count:5}  {verdict}")


if __name__ == "__main__":
    main()
