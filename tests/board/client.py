"""A board on a free port of loopback, and a client for it."""

from __future__ import annotations

import http.client
import json
import os
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Self

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / "target" / "release" / "elbowroom"


def run(*arguments: object, text: str = "") -> subprocess.CompletedProcess[str]:
    command = [str(word) for word in (PROGRAM, *arguments)]
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=120, check=False)


def wait_until(is_so: Callable[[], object]) -> None:
    """The limit only keeps a test that fails from hanging."""
    limit = time.monotonic() + 60
    while not is_so():
        assert time.monotonic() < limit, "it never came about"
        time.sleep(0.01)


class Board:
    """Each thread has a connection of its own."""

    def __init__(self, *arguments: object, log: Path | None = None, env: dict[str, str] | None = None) -> None:
        """Standard error goes to `log`, and `env` adds to the environment."""
        command = [str(word) for word in (PROGRAM, "serve", *arguments, "--port", 0, "--json")]
        with open(log or os.devnull, "ab") as errors:
            self.process = subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=errors, env=os.environ | (env or {})
            )
        assert self.process.stdout
        with self.process.stdout as said:
            greeting = json.loads(said.readline())
        self.port: int = greeting["port"]
        self.connections: dict[int, http.client.HTTPConnection] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        self.process.wait(20)
        for connection in self.connections.values():
            connection.close()

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)

    def ask(self, path: str, body: object = None, **headers: str) -> tuple[int, Any]:
        """Posts if there is a body. The answer is JSON or a file's bytes if it says so, and else text."""
        connection = self.connections.setdefault(threading.get_ident(), self.connect())
        sent = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("POST" if sent else "GET", path, sent, {"Content-Type": "application/json"} | named)
        response = connection.getresponse()
        if response.getheader("Content-Type", "").startswith("application/vnd."):
            return response.status, response.read()
        text = response.read().decode()
        is_json = response.getheader("Content-Type") == "application/json"
        return response.status, json.loads(text) if is_json else text

    def get(self, path: str, body: object = None) -> Any:
        status, answer = self.ask(path, body)
        assert status == 200, (status, answer)
        return answer

    def send(self, event: object) -> Any:
        return self.get("/api/events", event)

    def metrics(self) -> dict[str, float]:
        samples = (line.split(" ") for line in self.get("/metrics").splitlines() if not line.startswith("#"))
        return {name.removeprefix("elbowroom_"): float(value) for name, value in samples}

    def history(self) -> list[Any]:
        records: list[Any] = []
        while page := self.get(f"/api/events?after={len(records)}"):
            records += page
        return records

    def stream(self, last_seen: int) -> Iterator[Any]:
        connection = self.connections[-len(self.connections) - 1] = self.connect()
        connection.request("GET", "/api/stream", headers={"Last-Event-ID": str(last_seen)})
        return (json.loads(line[6:]) for line in connection.getresponse() if line.startswith(b"data: "))
