"""Drives `dispatch` through its pipe, as a client that knows the true durations, beside a priority rule.

    python3 benches/dispatch.py [--days N] [PLAN...] [-- FLAGS OF DISPATCH]

Without plans it generates and plans plain depots of 25 trains. Plans that are given must be of plain problems,
such as TMS or PSPLIB files. The rule is written here, apart from Elbowroom, and both meet the same scenarios.
"""

from __future__ import annotations

import argparse
import heapq
import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import depots
from runs import PROGRAM, planned


@dataclass
class Task:
    job: str
    duration: float
    release: float
    deadline: float
    needs: dict[str, int]
    after: list[str]
    followers: list[str] = field(default_factory=list)


@dataclass
class Tally:
    """Late jobs and their total lateness for each day, and what the answers cost."""

    late: list[int] = field(default_factory=list)
    lateness: list[float] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    repairs: int = 0

    def add(self, tasks: dict[str, Task], ends: dict[str, float]) -> None:
        past: dict[str, float] = {}
        for name, task in tasks.items():
            past[task.job] = max(past.get(task.job, 0), ends[name] - task.deadline)
        self.late.append(sum(by > 0 for by in past.values()))
        self.lateness.append(sum(past.values()))

    def answer_times(self) -> str:
        average, slowest = statistics.fmean(self.seconds), sorted(self.seconds)[int(0.99 * len(self.seconds))]
        return f"mean {1000 * average:.2f} ms, 99th percentile {1000 * slowest:.1f} ms"


def read_tasks(problem: dict[str, Any]) -> dict[str, Task]:
    tasks = {}
    for job_id, job in problem.get("jobs", {"": problem}).items():
        prefix = job_id and job_id + "."
        deadline = min(job.get("deadline", math.inf), problem.get("deadline", math.inf))
        for name, task in job["tasks"].items():
            after = [prefix + other if other in job["tasks"] else other for other in task.get("after", [])]
            release = job.get("release", 0)
            tasks[prefix + name] = Task(
                job_id, task["duration"], release, deadline, task.get("needs", {}), after
            )
    for name, task in tasks.items():
        for other in task.after:
            tasks[other].followers.append(name)
    return tasks


def by_rule(tasks: dict[str, Task], capacities: dict[str, int], work: dict[str, float]) -> dict[str, float]:
    """Starts whatever fits, smallest latest finish first."""
    latest: dict[str, float] = {}

    def latest_finish(name: str) -> float:
        if name not in latest:
            starts = [latest_finish(other) - tasks[other].duration for other in tasks[name].followers]
            latest[name] = min([tasks[name].deadline, *starts])
        return latest[name]

    waiting, free = sorted(tasks, key=latest_finish), Counter(capacities)
    ends: dict[str, float] = {}
    moments = sorted({(task.release, "") for task in tasks.values()})
    while moments:
        now, ended = heapq.heappop(moments)
        if ended:
            free.update(tasks[ended].needs)
            ends[ended] = now
        for name in list(waiting):
            task = tasks[name]
            is_ready = task.release <= now and all(other in ends for other in task.after)
            if is_ready and all(free[resource] >= units for resource, units in task.needs.items()):
                free.subtract(task.needs)
                waiting.remove(name)
                heapq.heappush(moments, (now + work[name], name))
    return ends


def dispatched(
    command: list[str], work: dict[str, float], tally: Tally, most_events: float
) -> dict[str, float]:
    ends: dict[str, float] = {}
    running: list[tuple[float, str]] = []
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as floor:

        def send(at: float, event: str, **fields: str) -> Any:
            assert floor.stdin and floor.stdout
            asked = time.perf_counter()
            floor.stdin.write(json.dumps({"at": at, "event": event, **fields}).encode() + b"\n")
            floor.stdin.flush()
            line = floor.stdout.readline()
            tally.seconds.append(time.perf_counter() - asked)
            answer = json.loads(line)
            tally.repairs += "repair" in answer
            return answer

        answer = send(0, "tick")
        tally.seconds.pop()  # It waited for the plan to be read.
        while (answer["ready"] or running or answer["next"] is not None) and len(tally.seconds) < most_events:
            if answer["ready"]:
                now, name = answer["at"], answer["ready"][0]
                heapq.heappush(running, (now + work[name], name))
                answer = send(now, "started", task=name)
            elif running and (answer["next"] is None or running[0][0] <= answer["next"]):
                end, name = heapq.heappop(running)
                ends[name] = end
                answer = send(end, "finished", task=name)
            else:
                answer = send(answer["next"], "tick")
    return ends


def true_durations(tasks: dict[str, Task], spread: float, seed: int) -> dict[str, float]:
    """One scenario: lognormal durations whose means are the stated ones."""
    dice, sigma = random.Random(seed), math.sqrt(math.log(1 + spread**2))
    return {name: task.duration * dice.lognormvariate(-(sigma**2) / 2, sigma) for name, task in tasks.items()}


def answer_times(program: Path, plan: Path, most_events: int, *flags: str) -> str:
    """How long the first answers of one scenario take."""
    problem, tally = json.loads(plan.read_text())["problem"], Tally()
    work = true_durations(read_tasks(problem), problem["spread"], 0)
    dispatched([str(program), "dispatch", str(plan), *flags], work, tally, most_events)
    return tally.answer_times()


def generated_plans(program: Path, count: int, folder: Path) -> list[Path]:
    problems = [depots.save(depots.plain(25, seed), folder / f"{seed}.json") for seed in range(1, count + 1)]
    return [planned(program, problem)[0] for problem in problems]


def main() -> None:
    own, flags = (sys.argv[1:], []) if "--" not in sys.argv else split_at_dashes(sys.argv[1:])
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("plans", nargs="*", type=Path)
    parser.add_argument("--depots", type=int, default=8, metavar="N", help="to generate, with seeds 1 to N")
    parser.add_argument("--days", type=int, default=8, metavar="N", help="scenarios for each plan")
    parser.add_argument("--program", type=Path, default=PROGRAM)
    options = parser.parse_args(own)
    ours, theirs = Tally(), Tally()
    with tempfile.TemporaryDirectory() as folder:
        plans = options.plans or generated_plans(options.program, options.depots, Path(folder))
        for number, path in enumerate(plans):
            problem = json.loads(path.read_text())["problem"]
            tasks, command = read_tasks(problem), [str(options.program), "dispatch", str(path), *flags]
            for day in range(options.days):
                work = true_durations(tasks, problem["spread"], 1000 * day + number)
                ours.add(tasks, dispatched(command, work, ours, math.inf))
                theirs.add(tasks, by_rule(tasks, problem["resources"], work))
    print(f"{len(ours.seconds)} answers: {ours.answer_times()}")
    if len(ours.late) > 1 and any(theirs.late):
        report(ours, theirs)


def split_at_dashes(words: list[str]) -> tuple[list[str], list[str]]:
    place = words.index("--")
    return words[:place], words[place + 1 :]


def report(ours: Tally, theirs: Tally) -> None:
    days, mean = len(ours.late), statistics.fmean
    kept = mean(ours.late) / mean(theirs.late)
    pairs = zip(ours.late, theirs.late, strict=True)
    error = statistics.stdev(own - kept * other for own, other in pairs) / mean(theirs.late)
    print(f"{days} days, {ours.repairs / days:.1f} repairs a day")
    print(f"late jobs a day: {mean(ours.late):.3f} against the rule's {mean(theirs.late):.3f}")
    print(f"fewer late: {1 - kept:.1%} ± {1.96 * error / math.sqrt(days):.1%} (95%)")
    print(f"time late a day: {mean(ours.lateness):.2f} against {mean(theirs.lateness):.2f}")


if __name__ == "__main__":
    main()
