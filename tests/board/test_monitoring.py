"""What tells an operator or a program how things stand: the metrics, and the codes of refusals."""

import datetime
import re

from client import ROOT
from test_alerts import WithJobs, hold, report
from test_api import TICK

READS, WRITES = "r" * 16, "w" * 16


class Metrics(WithJobs):
    def test_they_follow_the_day(self):
        with self.board() as board:
            stream = board.stream(last_seen=0)
            board.send(hold("a"))
            board.send(report("started", "b", 0))
            next(stream)
            for refused in (b"{", b"[", report("finished", "nothing", 0)):
                board.ask("/api/events", refused)
            metrics = board.metrics()
            size = sum(path.stat().st_size for path in self.folder.glob("day.db*"))
        expected = {
            "events_total": 2,
            'refusals_total{code="invalid_event"}': 2,
            'refusals_total{code="unknown_name"}': 1,
            "answer_seconds_count": 3,
            'answer_seconds_bucket{le="+Inf"}': 3,
            "queue_length": 0,
            "streams_open": 1,
            "jobs_late": 1,
            "jobs_at_risk": 1,
            'tasks{status="waiting"}': 1,
            'tasks{status="running"}': 1,
            'tasks{status="finished"}': 0,
            "webhook_backlog": 0,
            "database_bytes": size,
        }
        self.assertEqual({name: metrics[name] for name in expected}, expected)
        buckets = [count for name, count in metrics.items() if "_bucket" in name]
        self.assertEqual(buckets, sorted(buckets))
        self.assertNotIn("clock_lag_seconds", metrics)

    def test_a_day_with_dates_is_compared_with_the_wall_and_the_manual_lists_every_metric(self):
        start = datetime.datetime.now(datetime.UTC) - datetime.timedelta(days=3)
        self.plan_jobs({"a": {"tasks": {"work": {"duration": 5}}}}, start=f"{start:%Y-%m-%d %H:%M}")
        with self.board("--clock", "events") as board:
            board.send(TICK | {"at": 24 * 60})
            metrics, text = board.metrics(), board.get("/metrics")
        self.assertEqual([round(metrics["clock_lag_seconds"] / 86400), metrics["host_clock_jump_seconds"]], [2, 0])
        listed = re.findall(r"^\| `(elbowroom_\w+)", (ROOT / "docs/operations.md").read_text(), re.MULTILINE)
        self.assertEqual(set(re.findall(r"# TYPE (\w+)", text)), set(listed))

    def test_they_and_the_backup_need_the_read_token(self):
        with self.board("--read-token", READS, "--write-token", WRITES) as board:
            for path in ("/metrics", "/api/backup"):
                self.assertEqual([board.ask(path)[0], board.ask(path, Authorization=f"Bearer {READS}")[0]], [401, 200])
            _, text = board.ask("/metrics", Authorization=f"Bearer {READS}")
        self.assertIn('elbowroom_refusals_total{code="unauthorized"} 2\n', text)


class Codes(WithJobs):
    def test_each_refusal_has_the_code_that_the_manual_gives(self):
        manual, of_events = ((ROOT / "docs" / page).read_text() for page in ("board.md", "events.md"))

        def check(status, code, path, body=None, **headers):
            answered, refusal = board.ask(path, body, **headers)
            self.assertEqual((answered, refusal["code"]), (status, code))
            self.assertTrue(refusal["error"])
            self.assertTrue(f"| `{code}` |" in of_events if status == 422 else f"| {status} | `{code}` |" in manual)

        with self.board() as board:
            board.send(hold("a"))
            check(400, "invalid_parameter", "/api/events?after=x")
            check(403, "foreign_host", "/api/state", Host="other.example")
            check(403, "foreign_origin", "/api/events", TICK, Origin="null")
            check(404, "not_found", "/api/nothing")
            check(405, "method_not_allowed", "/api/state", TICK)
            check(409, "id_used", "/api/events", hold("a") | {"until": 7})
            check(415, "unsupported_media_type", "/api/events", TICK, Content_Type="text/plain")
            check(422, "invalid_event", "/api/events", b"{")
            check(422, "invalid_event", "/api/preview", b"\xff")
            check(422, "unknown_name", "/api/events", report("finished", "nothing", 0))
            check(404, "unknown_name", "/api/jobs/nothing")
            check(413, "body_too_large", "/api/events", b" " * (16 * 2**20 + 1))
        with self.board("--read-token", READS, "--write-token", WRITES) as board:
            check(401, "unauthorized", "/api/state")
            check(403, "read_only", "/api/events", TICK, Authorization=f"Bearer {READS}")
        with self.board("--rate", 1) as board:
            self.assertIn("rate_limited", [board.ask("/api/health")[1].get("code") for _ in range(100)])
