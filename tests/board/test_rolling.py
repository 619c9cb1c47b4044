"""A day that goes on for weeks: batches, merges, the record, the guard on time, and restoring it all."""

import datetime
import io
import json
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor

from client import ROOT, Board, run
from test_api import DAY, TICK, WithPlan

EVERY_EVENT = [json.loads(line) for line in (ROOT / "fixtures/every-event.jsonl").read_text().splitlines()]
# The frozen files hold all of those but `define`, `remove` and the one that adds a unit of a resource.
FROZEN_EVENTS = 32


class WithDepot(WithPlan):
    def setUp(self):
        super().setUp()
        run("plan", ROOT / "fixtures/every-event.yaml", "-o", self.plan).check_returncode()

    def assert_has_had_every_event(self, board, events=None):
        state = board.get("/api/state")
        self.assertEqual((state["events"], state["at"]), (events or len(EVERY_EVENT), 390))
        self.assertEqual([job["id"] for job in state["jobs"]], ["8602", "8603", "8601/2", "8601/3"])
        tasks = {task["id"]: task for task in state["tasks"]}
        self.assertEqual([tasks[f"8602.{name}"]["status"] for name in ("inspect", "weld")], ["running", "waiting"])
        self.assertEqual(tasks["8602.brakes"]["held_until"], 600)
        [visit] = [row["visit"] for row in board.get("/api/record")]
        self.assertEqual((visit["job"], visit["finish"]["date"], visit["late_by"]), ("8601", "2027-03-01T09:45:00", 15))
        finished, waiting = (board.get(f"/api/explain/{job}") for job in ("8601", "8601%2F2"))
        self.assertEqual((finished["finished"], waiting["finished"]), (True, False))
        self.assertIsNotNone(finished["missed"])
        # The frozen database's record was stored without this field.
        if events is None:
            self.assertEqual(finished["missed"], visit["missed"])
        self.assertEqual(board.ask("/api/explain/8699")[0], 404)


class Batches(WithPlan):
    def test_one_applies_whole_or_not_at_all(self):
        with self.board() as board:
            state = board.get("/api/state")
            status, refusal = board.ask("/api/batch", [*DAY, DAY[2]])
            self.assertEqual((status, refusal["code"], refusal["index"]), (422, "wrong_status", len(DAY)))
            self.assertEqual((board.get("/api/state"), board.history()), (state, []))
            answers = board.get("/api/batch", DAY)
            self.assertEqual([record["answer"] for record in board.history()], answers)
            self.assertEqual(board.ask("/api/batch", [TICK | {"at": 9}, TICK | {"id": "first"}])[0], 409)
            self.assertEqual(board.get("/api/state")["events"], len(DAY))

    def test_one_that_is_sent_again_gets_its_first_answers(self):
        batch = [event | {"id": number} for number, event in enumerate(DAY)]
        with self.board() as board:
            self.assertEqual(board.get("/api/batch", batch), board.get("/api/batch", batch))
            self.assertEqual(board.get("/api/state")["events"], len(DAY))


class Record(WithDepot):
    def test_a_job_is_found_in_the_state_or_in_the_record(self):
        with self.board("--clock", "events") as board:
            self.assertEqual(board.get("/api/jobs/8601")["job"]["meta"], {"order": 7})
            for event in EVERY_EVENT:
                board.send(event)
            self.assert_has_had_every_event(board)
            [row] = board.get("/api/record")
            self.assertEqual(board.get("/api/jobs/8601"), {"job": None, "visit": row["visit"]})
            self.assertEqual(len(board.get("/api/jobs/8601%2F2")["job"]["tasks"]), 2)
            self.assertEqual(board.ask("/api/jobs/8604")[1]["code"], "unknown_name")
            for query, found in (
                ("job=8601&late=true&from=2027-03-01&until=2027-03-01", [row]),
                ("job=8602", []),
                ("from=2027-03-02", []),
                (f"after={row['number']}", []),
            ):
                self.assertEqual(board.get(f"/api/record?{query}"), found, query)
            self.assertEqual(board.ask("/api/record?from=soon")[1]["code"], "invalid_parameter")
            with zipfile.ZipFile(io.BytesIO(board.get("/api/record.xlsx"))) as workbook:
                self.assertIn(b"8601.brakes", workbook.read("xl/sharedStrings.xml"))

    def test_events_are_answered_while_a_plan_is_made_and_none_is_lost(self):
        run("convert", ROOT / "fixtures/busy-week.yaml", "-o", self.folder / "w.json").check_returncode()
        week = json.loads((self.folder / "w.json").read_text())
        run("plan", self.folder / "w.json", "--time-limit", 0.2, "-o", self.plan).check_returncode()
        first, updates = next(iter(week["jobs"])), []
        with self.board("--clock", "events", "--repair", "off") as board, ThreadPoolExecutor(1) as pool:
            merge = pool.submit(board.send, {"at": 0, "event": "merge", "problem": week, "time_limit": 2})
            while not merge.done():
                updates.append(
                    {"at": len(updates) / 100, "event": "update", "job": first, "meta": {"count": len(updates)}}
                )
                board.send(updates[-1])
            self.assertEqual(merge.result()["visits"][first], f"{first}/2")
            kinds = [record["event"]["event"] for record in board.history()]
            self.assertGreater(kinds.index("merge"), 1)
            self.assertEqual(board.get(f"/api/jobs/{first}")["job"]["meta"], updates[-1]["meta"])


class Restoring(WithDepot):
    def test_a_backup_and_a_log_give_the_same_day(self):
        with self.board("--clock", "events") as board:
            for event in EVERY_EVENT:
                board.send(event)
            day = [board.get(path) for path in ("/api/state", "/api/record")]
            (self.folder / "backup").write_bytes(board.get("/api/backup"))
            (self.folder / "log").write_text(board.get("/api/log"))
        for source in ("backup", "log"):
            new = self.folder / f"from-{source}.db"
            run("restore", self.folder / source, "--db", new).check_returncode()
            with Board("--db", new, "--clock", "events") as board:
                self.assertEqual([board.get(path) for path in ("/api/state", "/api/record")], day)
                self.assertEqual(board.send(EVERY_EVENT[1])["at"], 0)
            listed = json.loads(run("record", self.folder / source, "--json").stdout)["visits"]
            self.assertEqual(listed, [row["visit"] for row in day[1]])
            self.assertIn("exists", run("restore", self.folder / source, "--db", new).stderr)

    def test_a_damaged_source_leaves_no_file(self):
        whole = (ROOT / "fixtures/v2/board.db").read_bytes()
        for content in (b"", b"Some notes.\n", whole[: len(whole) // 2]):
            (self.folder / "source").write_bytes(content)
            self.assertEqual(run("restore", self.folder / "source", "--db", self.db).returncode, 2)
            self.assertEqual({path.name for path in self.folder.iterdir()}, {"plan.json", "source"})

    def test_the_frozen_database_and_log_still_open(self):
        shutil.copy(ROOT / "fixtures/v2/board.db", self.db)
        run("restore", ROOT / "fixtures/v2/log.jsonl", "--db", self.folder / "log.db").check_returncode()
        for db in (self.db, self.folder / "log.db"):
            with Board("--db", db, "--clock", "events") as board:
                self.assert_has_had_every_event(board, FROZEN_EVENTS)


class Time(WithPlan):
    def setUp(self):
        super().setUp()
        self.now = datetime.datetime.now(datetime.UTC)
        problem = self.folder / "dated.yaml"
        tasks = "{a: {duration: 2h}, b: {duration: 1h, after: a}}"
        problem.write_text(f"start: {self.after(-60)}\ntasks: {tasks}")
        run("plan", problem, "-o", self.plan).check_returncode()

    def after(self, minutes):
        return f"{self.now + datetime.timedelta(minutes=minutes):%Y-%m-%d %H:%M}"

    def test_the_wall_clock_refuses_another_year_and_takes_a_little_skew(self):
        with self.board() as board:
            board.send({"event": "started", "task": "a"})
            for field in ("at", "happened"):
                status, refusal = board.ask(
                    "/api/events", {"event": "finished", "task": "a", field: "2062-03-01 09:00"}
                )
                self.assertEqual((status, refusal["code"]), (422, "time_ahead"))
            self.assertEqual({record["event"]["event"] for record in board.history()} - {"tick"}, {"started"})
            self.assertEqual(board.get("/api/state")["tasks"][0]["status"], "running")
            board.send({"at": self.after(-1), "event": "hold", "task": "b", "until": 0})
            self.assertEqual(board.send({"at": self.after(4), "event": "finished", "task": "a"})["ready"], ["b"])
            self.assertEqual(board.send({"event": "started", "task": "b"})["ready"], [])

    def test_without_it_undo_with_rewind_brings_the_day_back(self):
        with self.board("--clock", "events") as board:
            board.send({"at": 5, "event": "started", "task": "a"})
            state = board.get("/api/state")
            board.send({"at": "2062-03-01 09:00", "event": "finished", "task": "a", "id": "slip"})
            self.assertEqual(board.ask("/api/events", TICK | {"at": 6})[1]["code"], "time_in_past")
            board.send({"at": "now", "event": "undo", "of": "slip", "rewind": True})
        with self.board("--clock", "events") as board:
            self.assertEqual(board.get("/api/state"), state | {"events": 3})

    def test_a_day_that_a_wrong_clock_has_taken_ahead_comes_back_by_itself(self):
        with self.board("--clock", "events") as board:
            board.send({"at": 5, "event": "started", "task": "a"})
            board.send(TICK | {"at": "2062-03-01 09:00"})
        with self.board() as board:
            self.assertTrue(next(board.stream(last_seen=2))["event"]["rewind"])
            self.assertLess(board.send({"event": "finished", "task": "a"})["at"], 1440)
