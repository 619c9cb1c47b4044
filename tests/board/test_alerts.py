"""The records tell when a job becomes at risk, and how that ends."""

import itertools
import json

from client import run
from test_api import TICK, WithPlan


def hold(job, at=0):
    return {"at": at, "event": "hold", "task": f"{job}.work", "until": 1000, "id": f"hold {job} at {at}"}


def report(kind, job, at):
    return {"at": at, "event": kind, "task": f"{job}.work"}


def flap(board, times):
    """Puts `a` at risk and takes that back: two events, and two alerts, each time."""
    for _ in range(times):
        name = f"flap {board.get('/api/state')['events']}"
        board.send(hold("a") | {"id": name})
        board.send({"at": 0, "event": "undo", "of": name})


def alerts(board):
    """Each alert, with its event's number."""
    records = board.history()
    return [(one["number"], alert["job"], alert["status"]) for one in records for alert in one.get("alerts", [])]


class WithJobs(WithPlan):
    """Jobs that share nothing, and are sure to be on time unless they are held."""

    def setUp(self):
        super().setUp()
        self.plan_jobs({job: {"deadline": 100, "tasks": {"work": {"duration": 5}}} for job in "ab"})

    def plan_jobs(self, jobs, **problem):
        (self.folder / "problem.json").write_text(json.dumps({"jobs": jobs} | problem))
        run("plan", self.folder / "problem.json", "--method", "esta", "-o", self.plan).check_returncode()


class Alerts(WithJobs):
    def test_a_job_is_at_risk_once_and_then_safe_in_the_history_and_the_stream(self):
        with self.board() as board:
            stream = board.stream(last_seen=0)
            for event in (TICK, hold("a"), hold("a"), TICK, {"at": 0, "event": "undo", "of": hold("a")["id"]}):
                self.assertNotIn("alerts", board.send(event))
            records = board.history()
            self.assertEqual(list(itertools.islice(stream, 4)), records)
        risky, safe = {"job": "a", "status": "at_risk", "on_time": 0}, {"job": "a", "status": "safe", "on_time": 1}
        self.assertEqual([record.get("alerts", "none") for record in records], ["none", [risky], "none", [safe]])

    def test_a_job_that_finishes_is_safe_or_has_missed(self):
        with self.board() as board:
            for job in "ab":
                board.send(report("started", job, 0))
            for job in "ab":
                board.send(report("expect", job, 1) | {"end": 500})
            for event in (report("finished", "a", 100), report("finished", "b", 101), TICK | {"at": 200}):
                board.send(event)
            expected = [(3, "a", "at_risk"), (4, "b", "at_risk"), (5, "a", "safe"), (6, "b", "missed")]
            self.assertEqual(alerts(board), expected)

    def test_a_cancelled_job_is_forgotten_even_if_it_had_begun(self):
        tasks = {"first": {"duration": 1}, "work": {"duration": 5, "after": ["first"]}}
        self.plan_jobs({job: {"deadline": 100, "tasks": tasks} for job in "ab"})
        with self.board() as board:
            board.send({"at": 0, "event": "started", "task": "a.first"})
            board.send({"at": 1, "event": "finished", "task": "a.first"})
            for event in (hold("a", 1), hold("b", 1), {"at": 1, "event": "cancel", "job": "a"}):
                board.send(event)
            for task in ("b.first", "b.work"):
                board.send({"at": 1, "event": "cancel", "task": task})
            board.send(TICK | {"at": 200})
            self.assertEqual(alerts(board), [(3, "a", "at_risk"), (4, "b", "at_risk")])

    def test_a_crash_neither_repeats_an_alert_nor_loses_one(self):
        for event in (hold("a"), TICK, {"at": 0, "event": "undo", "of": hold("a")["id"]}, TICK):
            with self.board() as board:
                board.send(event)
                board.process.kill()
        with self.board() as board:
            self.assertEqual(alerts(board), [(1, "a", "at_risk"), (3, "a", "safe")])

    def test_a_job_that_is_too_far_off_to_have_a_chance_stays_at_risk(self):
        # Over 1,000 tasks, so that only the near future has chances.
        tasks = {"work": {"duration": 5}}
        self.plan_jobs({f"j{n}": {"release": 5 * n, "deadline": 5 * n + 15, "tasks": tasks} for n in range(1100)})
        with self.board() as board:

            def send(event):
                """Whether the far job then has a chance. Those are renewed only at every other event."""
                board.send(event)
                answer = board.send({"at": event["at"], "event": "hold", "task": "j1099.work", "until": 5000})
                return "j40" in [chance["job"] for chance in answer["chances"]]

            self.assertFalse(send(hold("j40") | {"until": 220}))
            # The near future is the work under way and the next 40 tasks.
            self.assertTrue(send(report("started", "j0", 0) | {"id": "start"}))
            self.assertFalse(send({"at": 0, "event": "undo", "of": "start"}))
            self.assertEqual([status for _, job, status in alerts(board) if job == "j40"], ["at_risk"])
            board.send(report("started", "j40", 220))
            board.send(report("finished", "j40", 225))
            self.assertEqual([status for _, job, status in alerts(board) if job == "j40"], ["at_risk", "missed"])
