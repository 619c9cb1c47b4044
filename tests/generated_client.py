"""Generates a client from the board's OpenAPI document, and sends every kind of event with it.

python3 tests/generated_client.py    # after cargo build --release, with openapi-python-client installed
"""

import importlib
import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from board.client import ROOT, Board, run

EVENTS = [json.loads(line) for line in (ROOT / "fixtures/every-event.jsonl").read_text().splitlines()]


def schema_of(event):
    names = {"task": "task", "job": "job", "person": "person", "resource": "units"}
    subjects = [name for key, name in names.items() if key in event and event["event"] in ("add", "update")]
    subjects += [key for key in ("calendar", "resource", "routine") if key in event and event["event"] == "define"]
    return "".join(word.capitalize() for word in (event["event"], *subjects, "event"))


def generated(name):
    return importlib.import_module(f"board_client.{name}")


class GeneratedClient(unittest.TestCase):
    def test_it_sends_every_kind_of_event_and_reads_the_answers(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        run("plan", ROOT / "fixtures/every-event.yaml", "-o", folder / "plan.json").check_returncode()
        board = self.enterContext(Board(folder / "plan.json", "--db", folder / "day.db", "--clock", "events"))
        document = board.get("/api/openapi.json")
        kinds = {choice["$ref"].split("/")[-1] for choice in document["components"]["schemas"]["Event"]["oneOf"]}
        self.assertEqual({schema_of(event) for event in EVENTS}, kinds)

        (folder / "openapi.json").write_text(json.dumps(document))
        # The generator knows only these two as files.
        files = ["application/vnd.sqlite3", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"]
        overrides = dict.fromkeys(files, "application/octet-stream") | {"application/x-ndjson": "text/plain"}
        (folder / "config.json").write_text(json.dumps({"post_hooks": [], "content_type_overrides": overrides}))
        flags = "--path openapi.json --config config.json --meta none --output-path board_client --fail-on-warning"
        subprocess.run(
            [sys.executable, "-m", "openapi_python_client", "generate", *flags.split()], cwd=folder, check=True
        )
        sys.path.append(str(folder))
        models = generated("models")
        client = generated("client").Client(f"http://127.0.0.1:{board.port}", httpx_args={"trust_env": False})
        self.enterContext(client)

        def call(operation, *arguments, **named):
            return generated(f"api.default.{operation}").sync(*arguments, client=client, **named)

        for event in EVENTS:
            answer = call("send", body=getattr(models, schema_of(event)).from_dict(event))
            self.assertIsInstance(answer, models.Answer, event)
        self.assertEqual([job.id for job in call("state").jobs], ["8602", "8603", "8601/2", "8601/3"])
        self.assertEqual(call("job", "8601/2").job.id, "8601/2")
        self.assertEqual([row.visit.late_by for row in call("record")], [15])
        self.assertEqual(call("explain", "8601").missed, "misses its deadline, Mon 2027-03-01 09:30, by 15m")
        self.assertEqual(len(call("history")), len(EVENTS))
        refusal = call("send_batch", body=[models.UnpinEvent(event="unpin", at=400, task="nothing")])
        self.assertEqual((refusal.code, refusal.index), ("unknown_name", 0))


if __name__ == "__main__":
    unittest.main()
