"""The board's HTTP API. Build the release binary, then: python3 -m unittest discover tests/board"""

import datetime
import itertools
import json
import shutil
import sqlite3
import tempfile
import unittest
from contextlib import closing
from pathlib import Path

from client import ROOT, Board, run

DAY = [
    {"at": 0, "event": "started", "task": "red.inspect", "id": "first"},
    {"at": 1, "event": "expect", "task": "red.inspect", "end": 4},
    {"at": 4, "event": "finished", "task": "red.inspect"},
    {"at": 4, "event": "outage", "resource": "fitter", "until": 9},
    {"at": 4, "event": "add", "task": "red.weld", "duration": 2, "needs": {"fitter": 1}},
]
TICK = {"at": 0, "event": "tick"}


class WithPlan(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.plan, self.db = self.folder / "plan.json", self.folder / "day.db"
        run("plan", ROOT / "fixtures/small.yaml", "--method", "esta", "-o", self.plan).check_returncode()

    def board(self, *flags):
        return Board(self.plan, "--db", self.db, *flags)

    def refusal(self, *flags):
        done = run("serve", self.plan, "--db", self.db, "--port", 0, *flags)
        self.assertEqual(done.returncode, 2)
        return done.stderr


class Events(WithPlan):
    def test_answers_are_those_of_dispatch_and_the_log_replays_there(self):
        lines = run("dispatch", self.plan, text="\n".join(map(json.dumps, DAY))).stdout.splitlines()
        with self.board() as board:
            self.assertEqual([board.send(event) for event in DAY], [json.loads(line) for line in lines])
            state = board.get("/api/state")
            (self.folder / "log").write_text(board.get("/api/log"))
            (self.folder / "rest.json").write_text(json.dumps(board.get("/api/plan")))
        replayed = run("dispatch", self.plan, "--log", self.folder / "log", text='{"event": "state"}')
        self.assertEqual(json.loads(replayed.stdout), state)
        self.assertEqual(run("check", self.folder / "rest.json").returncode, 0)

    def test_a_restart_resumes_exactly_and_remembers_ids(self):
        with self.board() as board:
            first, *_ = [board.send(event) for event in DAY]
            state = board.get("/api/state")
        self.assertEqual(board.process.returncode, 0)
        with self.board() as board:
            self.assertEqual(board.send(dict(reversed(DAY[0].items()))), first)
            self.assertEqual(board.ask("/api/events", TICK | {"id": "first"})[0], 409)
            self.assertEqual(board.get("/api/state"), state)

    def test_a_bad_event_or_a_preview_changes_nothing(self):
        with self.board() as board:
            state = board.get("/api/state")
            for bad in (b"{", b"\xff", [1], {"event": "tick"}, DAY[1], DAY[0] | {"task": "nothing"}):
                self.assertEqual(board.ask("/api/events", bad)[0], 422, bad)
            preview = board.get("/api/preview", DAY[0])
            self.assertEqual([board.get("/api/state"), preview["before"]], [state, state])
            self.assertEqual([board.send(DAY[0]), board.get("/api/state")], [preview["answer"], preview["after"]])

    def test_a_new_plan_comes_in_through_replan_and_the_history_stays(self):
        later = self.folder / "later.json"
        run("plan", ROOT / "fixtures/small.yaml", "--deadline", 17, "-o", later).check_returncode()
        with self.board() as board:
            board.send(DAY[0])
        first, self.plan = self.plan, later
        self.assertIn("another plan", self.refusal())
        with Board(first, "--db", self.db) as board:
            board.send({"at": 1, "event": "replan", "plan": json.loads(later.read_text())})
            state = board.get("/api/state")
        with self.board() as board:
            self.assertEqual(board.get("/api/state"), state)
            self.assertEqual([record["event"]["event"] for record in board.history()], ["started", "replan"])

    def test_a_stream_catches_up_from_disk_goes_on_live_and_ends_with_the_server(self):
        with self.board() as board:
            for at in range(1200):
                board.send(TICK | {"at": at})
            stream = board.stream(last_seen=3)
            board.send(TICK | {"at": 2000})
            self.assertEqual(list(itertools.islice(stream, 1198)), board.history()[3:])
            board.process.terminate()
            self.assertEqual(list(stream), [])

    def test_the_wall_clock_ticks_and_gives_the_time(self):
        start = datetime.datetime.now(datetime.UTC) - datetime.timedelta(hours=1)
        problem = self.folder / "dated.yaml"
        problem.write_text(f"start: {start:%Y-%m-%d %H:%M}\ntasks: {{a: {{duration: 2h, release: 30}}}}")
        run("plan", problem, "-o", self.plan).check_returncode()
        with self.board() as board:
            self.assertEqual(next(board.stream(last_seen=0))["answer"]["ready"], ["a"])
            event = {"event": "started", "task": "a", "id": 1}
            answer = board.send(event)
            self.assertGreaterEqual(answer["at"], 60)
            self.assertEqual(board.send(event), answer)

    def test_now_is_the_last_time_where_no_clock_runs(self):
        with self.board() as board:
            board.send(TICK | {"at": 2.5})
            answer = board.send(DAY[0] | {"at": "now"})
            board.send(TICK | {"at": 3})
            self.assertEqual([answer["at"], board.send(DAY[0] | {"at": "now"})], [2.5, answer])

    def test_handovers_reach_the_stream_the_state_and_the_openapi_document(self):
        run("plan", ROOT / "fixtures/faults/sick-mid-task.yaml", "-o", self.plan).check_returncode()
        with self.board("--clock", "events") as board:
            board.send({"at": 0, "event": "started", "task": "T1.a", "by": ["worker 1"]})
            stream = board.stream(last_seen=1)
            for away, people in (("worker 1", ["worker 2"]), ("worker 2", [])):
                board.send({"at": 60, "event": "outage", "person": away})
                self.assertEqual(next(stream)["answer"]["handed"], [{"task": "T1.a", "people": people}])
                [task] = board.get("/api/state")["tasks"]
                self.assertEqual([unit["person"] for unit in task["assigned"]], people)
                self.assertEqual(task.get("paused", False), not people)
            schemas = board.get("/api/openapi.json")["components"]["schemas"]
        self.assertEqual(schemas["Answer"]["properties"]["handed"]["items"], {"$ref": "#/components/schemas/Handed"})
        self.assertEqual(list(schemas["Handed"]["properties"]), ["task", "people"])
        self.assertIn("paused", schemas["TaskState"]["properties"])

    def test_every_route_in_the_openapi_document_answers(self):
        with self.board() as board:
            for path, operations in board.get("/api/openapi.json")["paths"].items():
                for method in operations.keys() - ({"get"} if path == "/api/stream" else set()):
                    body = ([TICK] if path == "/api/batch" else TICK) if method == "post" else None
                    self.assertEqual(board.ask(path.format(id="red"), body)[0], 200, path)


class Database(WithPlan):
    def test_one_that_is_open_or_not_ours_is_refused(self):
        with self.board():
            self.assertIn("another server", self.refusal())
        for pragma, complaint in (("user_version = 99", "upgrade"), ("application_id = 0", "another program")):
            with closing(sqlite3.connect(self.db)) as db:
                db.execute(f"PRAGMA {pragma}")
            self.assertIn(complaint, self.refusal())
        self.db.write_text("These are some notes, and no database. " * 10)
        self.assertIn("no database", self.refusal())

    def test_version_1_still_opens(self):
        shutil.copy(ROOT / "fixtures/v1/board.db", self.db)
        with closing(sqlite3.connect(self.db)) as db:
            self.plan.write_text(db.execute("SELECT plan FROM day").fetchone()[0])
        with self.board() as board:
            tasks = {task["id"]: task for task in board.get("/api/state")["tasks"]}
            self.assertEqual([tasks["red.inspect"][key] for key in ("status", "end")], ["finished", 4])
            self.assertEqual(tasks["red.weld"]["status"], "waiting")
            self.assertEqual([record["event"] for record in board.history()], DAY)
            self.assertEqual(board.send(DAY[0])["at"], 0)


class Guards(WithPlan):
    def test_another_site_cannot_post_or_read(self):
        with self.board() as board:
            self.assertEqual(board.ask("/api/events", TICK, Origin="http://other.example")[0], 403)
            self.assertEqual(board.ask("/api/events", TICK, Origin="null")[0], 403)
            self.assertEqual(board.ask("/api/events", TICK, Content_Type="text/plain")[0], 415)
            self.assertEqual(board.ask("/api/state", Host="other.example")[0], 403)
            self.assertEqual(board.get("/api/state")["events"], 0)
            self.assertEqual(board.ask("/api/events", TICK, Origin=f"http://127.0.0.1:{board.port}")[0], 200)

    def test_a_client_goes_on_after_a_refusal(self):
        with self.board() as board:
            for _ in range(50):
                self.assertEqual(board.ask("/api/events", TICK, Origin="null")[0], 403)
                self.assertEqual(board.ask("/api/health")[0], 200)
            connection = board.connect()
            connection.request("POST", "/api/events", b"{}", {"Content-Type": "text/plain"})
            with connection.getresponse() as response:
                self.assertEqual((response.status, response.getheader("Connection")), (415, "close"))

    def test_tokens(self):
        self.assertIn("--read-token", self.refusal("--host", "0.0.0.0"))
        self.assertIn("16", self.refusal("--write-token", "short"))
        reads, writes = "r" * 16, "w" * 16
        (self.folder / "token").write_text(writes + "\n")
        with self.board("--read-token", reads, "--write-token", f"@{self.folder / 'token'}") as board:
            for token, expected in (("wrong", [401, 401]), (reads, [200, 403]), (writes, [200, 200])):
                asked = (("/api/state", None), ("/api/events", TICK))
                self.assertEqual([board.ask(*ask, Authorization=f"Bearer {token}")[0] for ask in asked], expected)
            self.assertEqual([board.ask(path)[0] for path in ("/api/health", "/", "/api/log")], [200, 200, 401])

    def test_limits(self):
        with self.board() as board:
            streams = [board.stream(last_seen=0) for _ in range(512)]
            self.assertEqual(board.ask("/api/stream")[0], 503)
            board.send(TICK)
            self.assertEqual({next(stream)["number"] for stream in streams}, {1})
            self.assertEqual(board.ask("/api/events", b" " * (16 * 2**20 + 1))[0], 413)
        with self.board("--rate", 1) as board:
            self.assertEqual({board.ask("/api/health")[0] for _ in range(100)}, {200, 429})
