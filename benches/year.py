"""Runs a depot for a year, merging in each week under the same train numbers, and shows what grows.

    python3 benches/year.py [--weeks N] [--limit S] [--repair off] [--serve] [WEEK.json...]

Without files it generates the weeks. Files must share one `start`: each is moved to its own week. The client knows
the true durations. At the end every visit must be in the record, with the dates that the client reported.
Memory is read from /proc, so it needs Linux.
"""

from __future__ import annotations

import argparse
import http.client
import json
import math
import random
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import depots
from runs import PROGRAM, Json, planned, print_heading, print_row

WEEK = 7 * 1440
# Next week's trains are merged in so many minutes before it begins, in the night shift.
NOTICE = 180
RESTARTS = 3
DATE = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d")


class Pipe:
    """`dispatch` with a log."""

    def __init__(self, plan: Path, store: Path, repair: str) -> None:
        self.store, self.repair = store, repair
        command = [str(word) for word in (PROGRAM, "dispatch", plan, "--log", store, "--repair", repair)]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def send(self, event: Json) -> Any:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(json.dumps(event).encode() + b"\n")
        self.process.stdin.flush()
        return json.loads(self.process.stdout.readline())

    def state(self) -> Any:
        return self.send({"event": "state"})

    def record(self) -> list[Json]:
        visits: list[Json] = self.send({"event": "record"})["visits"]
        return visits

    def copy_to(self, path: Path) -> None:
        shutil.copy(self.store, path)

    def close(self) -> None:
        self.process.communicate()


class Server:
    """`serve` with a database."""

    def __init__(self, plan: Path, store: Path, repair: str) -> None:
        self.repair = repair
        flags = ("--db", store, "--repair", repair, "--clock", "events", "--port", 0, "--json")
        command = (PROGRAM, "serve", plan, *flags)
        self.process = subprocess.Popen(
            [str(word) for word in command], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        assert self.process.stdout
        self.port = json.loads(self.process.stdout.readline())["port"]

    def ask(self, path: str, event: Json | None = None) -> bytes:
        with closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            body, headers = event and json.dumps(event), {"Content-Type": "application/json"}
            connection.request("POST" if event else "GET", path, body or None, headers)
            return connection.getresponse().read()

    def send(self, event: Json) -> Any:
        return json.loads(self.ask("/api/events", event))

    def state(self) -> Any:
        return json.loads(self.ask("/api/state"))

    def record(self) -> list[Json]:
        rows: list[Json] = []
        while page := json.loads(self.ask(f"/api/record?after={rows[-1]['number'] if rows else 0}")):
            rows += page
        return [row["visit"] for row in rows]

    def copy_to(self, path: Path) -> None:
        path.write_bytes(self.ask("/api/backup"))

    def close(self) -> None:
        self.process.terminate()
        self.process.communicate()


def moved(problem: Json, weeks: int) -> Json:
    def later(date: re.Match[str]) -> str:
        return f"{datetime.fromisoformat(date[0]) + timedelta(weeks=weeks):%Y-%m-%d %H:%M}"

    week: Json = json.loads(DATE.sub(later, json.dumps(problem)))
    return week


class Depot:
    """Starts whatever is ready, and reports each finish when the task's true work is done."""

    def __init__(self, day: Pipe | Server) -> None:
        self.day, self.dice = day, random.Random(1)
        self.now, self.next = 0.0, math.inf
        self.visits: Counter[str] = Counter()
        self.work: dict[str, float] = {}
        self.ends: dict[str, float] = {}
        self.paused: set[str] = set()
        self.true_times: dict[str, list[float]] = {}
        self.seconds: list[float] = []

    def expect(self, week: Json) -> None:
        """Draws the true work of a week's tasks, under the ids that their visits will have."""
        sigma = math.sqrt(math.log(1 + depots.SPREAD**2))
        for train, job in week["jobs"].items():
            self.visits[train] += 1
            visit = train if self.visits[train] == 1 else f"{train}/{self.visits[train]}"
            for name, task in job["tasks"].items():
                factor = self.dice.lognormvariate(-(sigma**2) / 2, sigma)
                self.work[f"{visit}.{name}"] = max(1, round(task["duration"] * factor))

    def send(self, event: str, **fields: Any) -> None:
        """Sends an event, and then starts what is ready."""
        while True:
            began = time.perf_counter()
            answer = self.day.send({"at": self.now, "event": event, **fields})
            self.seconds.append(time.perf_counter() - began)
            if "error" in answer:
                raise SystemExit(f"{event} at {self.now} was refused: {answer['error']}")
            self.next = math.inf if answer["next"] is None else answer["next"]
            for handed in answer.get("handed", []):
                self.set_paused(handed["task"], not handed["people"])
            if not answer["ready"]:
                return
            task = answer["ready"][0]
            self.ends[task], self.true_times[task] = self.now + self.work[task], [self.now]
            event, fields = "started", {"task": task}

    def set_paused(self, task: str, is_paused: bool) -> None:
        if is_paused and task in self.ends:
            self.work[task] = self.ends.pop(task) - self.now
            self.paused.add(task)
        elif not is_paused and task in self.paused:
            self.ends[task] = self.now + self.work[task]
            self.paused.remove(task)

    def run_until(self, limit: float) -> None:
        while (then := min([self.next, *self.ends.values()])) < limit:
            self.now = then
            task = next((task for task, end in self.ends.items() if end <= then), None)
            if task is None:
                self.send("tick")
            else:
                del self.ends[task]
                self.true_times[task].append(then)
                self.send("finished", task=task)


def megabytes(day: Pipe | Server) -> float:
    lines = Path(f"/proc/{day.process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmRSS")) / 1024


def restart_seconds(day: Pipe | Server, plan: Path) -> float:
    """From a copy, so that the first process keeps whatever memory it has gathered."""
    copy, seconds, state = plan.with_name("copy"), [], day.state()
    for _ in range(RESTARTS):
        day.copy_to(copy)
        began = time.perf_counter()
        with closing(type(day)(plan, copy, day.repair)) as again:
            is_same = again.state() == state
            seconds.append(time.perf_counter() - began)
        if not is_same:
            raise SystemExit("a restart gave another state")
    return statistics.median(seconds)


def check_record(depot: Depot) -> None:
    record = depot.day.record()
    times = {
        task["id"]: [task["start"]["at"], task["end"]["at"]] for visit in record for task in visit["tasks"]
    }
    wrong = sum(times.get(task) != true for task, true in depot.true_times.items())
    on_time = sum(visit["status"] == "on_time" for visit in record)
    print(f"\n{len(record)} of {depot.visits.total()} visits are in the record, {on_time} of them on time.")
    print(f"{wrong} of {len(depot.work)} tasks are missing from it, or have other times than were reported.")


def run_year(weeks: list[Json], options: argparse.Namespace, folder: Path) -> None:
    kind = Server if options.serve else Pipe
    plan, _ = planned(PROGRAM, depots.save(weeks[0], folder / "week.json"))
    print_heading("Week", "Under way", "Memory, MB", "State, kB", "Answer, ms", "Merge, s", "Restart, ms")
    with closing(kind(plan, folder / "store", options.repair)) as day:
        depot = Depot(day)
        depot.expect(weeks[0])
        depot.send("tick")
        for number, week in enumerate(weeks[1:], 2):
            depot.run_until((number - 1) * WEEK - NOTICE)
            depot.now, under_way = (number - 1) * WEEK - NOTICE, len(depot.ends) + len(depot.paused)
            depot.expect(week)
            depot.seconds.clear()
            depot.send("merge", problem=week, time_limit=options.limit)
            depot.run_until(number * WEEK - NOTICE)
            if number % options.every == 0:
                merge, *answers = depot.seconds
                sizes = f"{megabytes(day):.0f}", f"{len(json.dumps(day.state())) / 1000:.0f}"
                times = f"{1000 * statistics.fmean(answers):.1f}", f"{merge:.1f}"
                print_row(number, under_way, *sizes, *times, f"{1000 * restart_seconds(day, plan):.0f}")
        depot.run_until(math.inf)
        depot.now += 1
        depot.send("merge", problem={})
        check_record(depot)


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    flags.add_argument("files", nargs="*", type=Path, help="a problem for each week")
    flags.add_argument("--weeks", type=int, default=52, help="how many to generate")
    flags.add_argument("--every", type=int, default=4, metavar="N", help="show every Nth week")
    flags.add_argument("--limit", type=float, metavar="S", help="seconds of search for each merge")
    flags.add_argument("--repair", choices=["auto", "off"], default="auto")
    flags.add_argument("--serve", action="store_true", help="run the board, and not `dispatch`")
    options = flags.parse_args()
    weeks = [json.loads(path.read_text()) for path in options.files]
    weeks = weeks or [depots.shifts(7, seed) for seed in range(1, options.weeks + 1)]
    weeks = [moved(week, number) for number, week in enumerate(weeks)]
    with tempfile.TemporaryDirectory() as folder:
        run_year(weeks, options, Path(folder))


if __name__ == "__main__":
    main()
