"""Times the board on a plan with plain numbers: twenty clients with 200 streams open, then a long log reopened."""

from __future__ import annotations

import argparse
import heapq
import json
import random
import socket
import sqlite3
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any

from client import Board

CLIENTS = 20
STREAMS = 200


def simulated_day(plan: Path, db: Path) -> list[dict[str, Any]]:
    """The events of a day on which tasks overrun, and what is ready starts."""
    events: list[dict[str, Any]] = []
    draw = random.Random(1)
    with Board(plan, "--db", db) as board:

        def send(event: dict[str, Any]) -> Any:
            events.append(event)
            return board.send(event)

        lengths = {task["id"]: task["end"] - task["start"] for task in board.get("/api/state")["tasks"]}
        ends: list[tuple[float, str]] = []
        answer = send({"at": 0, "event": "tick"})
        while answer["ready"] or ends or answer["next"] is not None:
            if answer["ready"]:
                task = answer["ready"][0]
                heapq.heappush(ends, (answer["at"] + lengths[task] * draw.lognormvariate(-0.04, 0.3), task))
                answer = send({"at": answer["at"], "event": "started", "task": task})
            elif ends and (answer["next"] is None or ends[0][0] <= answer["next"]):
                at, task = heapq.heappop(ends)
                answer = send({"at": at, "event": "finished", "task": task})
            else:
                answer = send({"at": answer["next"], "event": "tick"})
    return events


def drain(stream: socket.socket) -> None:
    with stream:
        stream.sendall(b"GET /api/stream HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        while stream.recv(1 << 20):
            pass


def load(board: Board, name: str, events: list[dict[str, Any]]) -> None:
    def timed(event: dict[str, Any]) -> tuple[float, int]:
        began = time.perf_counter()
        status, _ = board.ask("/api/events", event)
        return 1000 * (time.perf_counter() - began), status

    for _ in range(STREAMS):
        threading.Thread(target=drain, args=[socket.create_connection(("127.0.0.1", board.port))]).start()
    with ThreadPoolExecutor(CLIENTS) as pool:
        answers = sorted(pool.map(timed, events))
    applied = sum(status == 200 for _, status in answers)
    median, worst = (answers[int(share * len(answers))][0] for share in (0.5, 0.99))
    print(f"{name}: {applied} of {len(events)} applied; median {median:.0f} ms, 99th percentile {worst:.0f} ms")


def reopen(plan: Path, path: Path, count: int) -> None:
    """A simulated day, with each event followed by so many ticks that the log has `count` events."""
    ticks = count // len(simulated_day(plan, path))
    with closing(sqlite3.connect(path)) as db, db:
        day = db.execute("SELECT event, decision, answer FROM events ORDER BY number").fetchall()
        db.execute("DELETE FROM events")
        for event, decision, answer in day:
            tick = json.dumps({"at": json.loads(event)["at"], "event": "tick"})
            rows = [(event, decision, answer)] + [(tick, "{}", answer)] * ticks
            db.executemany("INSERT INTO events VALUES (NULL, NULL, 0, 0, ?, ?, ?)", rows)
    began = time.perf_counter()
    with Board(plan, "--db", path) as board:
        print(f"{board.get('/api/state')['events']} events reopen in {time.perf_counter() - began:.2f} s")


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("plan", type=Path)
    flags.add_argument("--events", type=int, default=100_000, help="the length of the long log")
    arguments = flags.parse_args()
    with tempfile.TemporaryDirectory() as name:
        plan, folder = arguments.plan, Path(name)
        with Board(plan, "--db", folder / "ticks.db") as board:
            load(board, "Ticks", [{"at": 0, "event": "tick"}] * 2000)
        with Board(plan, "--db", folder / "holds.db") as board:
            tasks = random.Random(1).choices(board.get("/api/state")["tasks"], k=400)
            holds = [{"at": 0, "event": "hold", "task": task["id"], "until": task["start"] + 2} for task in tasks]
            load(board, "Holds, each weighed for a repair", holds)
        reopen(plan, folder / "long.db", arguments.events)


if __name__ == "__main__":
    main()
