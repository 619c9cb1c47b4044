"""The planner's desk over HTTP: its limits, its token, kills at any moment, and the floor's events meanwhile."""

import json
import random
import shutil
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from http.client import HTTPException

from client import ROOT, Board, run, wait_until
from test_api import TICK, WithPlan

FILE = {"Content_Type": "application/octet-stream"}
BUSY_WEEK = (ROOT / "fixtures/busy-week.yaml").read_bytes()
SMALL = (ROOT / "fixtures/small.yaml").read_bytes()
KILLS = 25


def bring(board, name, content, **headers):
    return board.ask(f"/api/pages/upload/file?name={name}", content, **FILE, **headers)


def act(board, path, action):
    refusal = board.get(f"/api/pages/{path}", action)["refusal"]
    assert refusal is None, refusal


def planned(board):
    act(board, "upload", {"plan": {"allow_late": False}})
    wait_until(lambda: not board.get("/api/pages/pulse")["planning"])
    return board.get("/api/pages/upload")


def publish(board):
    draft = board.get("/api/pages/draft")
    return board.get("/api/pages/draft/publish", {key: draft[key] for key in ("revision", "digest")})["refusal"]


def killed_during(board, delay, work, *arguments):
    """Whether the work was answered before the kill."""
    timer, is_answered = threading.Timer(delay, board.process.kill), False
    timer.start()
    with suppress(OSError, HTTPException):
        work(board, *arguments)
        is_answered = True
    timer.join()
    return is_answered


def seconds_of(work, *arguments):
    began = time.monotonic()
    work(*arguments)
    return time.monotonic() - began


class EmptyBoard(WithPlan):
    def test_it_says_that_it_has_no_day_and_later_takes_a_plan_from_the_command_line(self):
        with Board("--db", self.db) as board:
            for path, body in (("/api/state", None), ("/api/events", TICK), ("/api/stream", None)):
                status, refusal = board.ask(path, body)
                self.assertEqual((status, refusal["code"]), (409, "no_day"))
            self.assertEqual(board.get("/api/health")["status"], "ok")
            self.assertIn("queue_length", board.metrics())
        with self.board() as board:
            self.assertEqual(board.send(TICK)["at"], 0)

    def test_every_change_needs_the_token_for_writing_and_a_file_has_limits(self):
        reads, writes = "r" * 16, "w" * 16
        with Board("--db", self.db, "--read-token", reads, "--write-token", writes) as board:
            reader, writer = ({"Authorization": f"Bearer {token}"} for token in (reads, writes))
            self.assertEqual(bring(board, "a.yaml", SMALL, **reader)[1]["code"], "read_only")
            for path in ("upload", "draft", "draft/publish", "planning/stop"):
                self.assertEqual(board.ask(f"/api/pages/{path}", {"drop": {}}, **reader)[1]["code"], "read_only")
            self.assertEqual(board.ask("/api/pages/upload")[0], 401)
            self.assertEqual(bring(board, "a.csv", b"x" * ((16 << 20) + 1), **writer)[1]["code"], "body_too_large")
            many = json.dumps({"tasks": {f"t{number}": {"duration": 1} for number in range(100_001)}})
            bring(board, "many.json", many.encode(), **writer)
            _, outcome = board.ask("/api/pages/upload", {"plan": {"allow_late": False}}, **writer)
            self.assertEqual(outcome["refusal"], "it has 100001 tasks, and the board plans up to 100000")

    def test_the_example_has_a_plan_at_any_time_of_day(self):
        for zone in ("Etc/GMT+12", "Etc/GMT+6", "UTC", "Etc/GMT-6"):
            with Board("--db", self.db) as board:
                act(board, "upload", {"example": {"timezone": zone}})
                self.assertGreater(planned(board)["plan"]["on_time"], 0.8)

    def test_each_kind_of_remedy_gives_a_plan(self):
        repair = {"duration": 4, "needs": {"pit": 1}}
        jobs = {name: {"tasks": {"repair": repair}} for name in ("red", "blue")}
        skilled = {name: {"duration": 4, "deadline": 5, "needs": {"fitting": 1}} for name in ("a", "b")}
        problems = [
            {"deadline": 5, "resources": {"pit": ["pit A"]}, "jobs": jobs},
            {"people": {"fitter 1": {"skills": ["fitting"]}}, "tasks": skilled},
            {"stock": {"wheel": 1}, "tasks": {"swap": {"duration": 1, "takes": {"wheel": 3}}}},
            {"budgets": {"money": 1}, "tasks": {"swap": {"duration": 1, "spends": {"money": 3}}}},
        ]
        with Board("--db", self.db) as board:
            for problem, count in zip(problems, (2, 2, 1, 1), strict=True):
                for position in range(count):
                    bring(board, "problem.json", json.dumps(problem).encode())
                    self.assertEqual(len(planned(board)["no_plan"]["remedies"]), count)
                    act(board, "upload", {"remedy": position})
                    wait_until(lambda: not board.get("/api/pages/pulse")["planning"])
                    jobs = board.get("/api/pages/upload")["plan"]["jobs"]
                    self.assertGreaterEqual(min(job["slack"] for job in jobs), 0, problem)


class DayUnderWay(WithPlan):
    """It began a day ago by the wall clock, and its one train leaves in a day."""

    def setUp(self):
        super().setUp()
        self.now = datetime.now(UTC)
        problem = {
            "start": self.date(-24),
            "timezone": "UTC",
            "resources": {"pit": 2},
            "routines": {"exam": {"look": {"duration": "2h", "needs": {"pit": 1}}}},
            "jobs": {"8601": {"routine": "exam", "deadline": self.date(24)}},
        }
        self.desk = self.enterContext(Board("--db", self.db))
        bring(self.desk, "week.json", json.dumps(problem).encode())
        self.plan = planned(self.desk)["plan"]
        act(self.desk, "upload", {"publish": {"replaces": None}})

    def date(self, hours):
        return f"{self.now + timedelta(hours=hours):%Y-%m-%d %H:%M}"

    def merge(self, text):
        bring(self.desk, "next.csv", text.encode())
        act(self.desk, "upload", {"draft": {"merges": True}})
        wait_until(lambda: not self.desk.get("/api/pages/pulse")["planning"])
        self.assertIsNone(publish(self.desk))

    def test_nothing_is_planned_in_the_hours_that_have_passed(self):
        self.assertGreaterEqual(self.plan["jobs"][0]["finish"], 26 * 60)

    def test_a_list_of_trains_may_use_the_routines_of_the_day(self):
        bring(self.desk, "next.csv", b"Job,Routine\n8602,exem\n")
        self.assertEqual(self.desk.get("/api/pages/upload")["error"]["text"], "no routine `exem`; did you mean `exam`?")
        self.merge(f"Job,Routine,Deadline\n8602,exam,{self.date(30)}\n")
        deadlines = {job["id"]: job["deadline"] for job in self.desk.get("/api/state")["jobs"]}
        self.assertEqual(deadlines, {"8601": 48 * 60, "8602": 54 * 60})

    def test_a_list_of_tasks_leaves_the_equipment_as_it_is(self):
        self.merge("Job,Task,Duration,Needs\n8602,look,2h,pit\n")
        first, second = (job["finish"] for job in self.desk.get("/api/state")["jobs"])
        self.assertEqual(first, second)

    def test_a_file_that_changes_after_it_was_drafted_is_neither_published_unseen_nor_lost(self):
        bring(self.desk, "next.csv", b"Job,Routine\n8602,exam\n")
        act(self.desk, "upload", {"draft": {"merges": True}})
        wait_until(lambda: not self.desk.get("/api/pages/pulse")["planning"])
        act(self.desk, "upload", {"cell": {"sheet": "", "row": 2, "column": 1, "text": "8603"}})
        self.assertIsNotNone(publish(self.desk))
        act(self.desk, "draft", {"confirm": self.desk.get("/api/pages/draft")["changes"][0]["key"]})
        self.assertIsNone(publish(self.desk))
        act(self.desk, "upload", {"draft": {"merges": True}})
        wait_until(lambda: not self.desk.get("/api/pages/pulse")["planning"])
        self.assertIsNone(publish(self.desk))
        self.assertEqual([job["id"] for job in self.desk.get("/api/state")["jobs"]], ["8601", "8602", "8603"])

    def test_a_change_conflicts_only_with_one_of_the_same_value(self):
        def hold(hours):
            return {"event": "hold", "job": "8601", "until": self.date(hours)}

        def task(name):
            return {"event": "define", "routine": "exam", "tasks": {name: {"duration": "1h"}}}

        act(self.desk, "draft", {"add": [hold(1), task("look")]})
        for event in (hold(2), task("wash")):
            self.desk.send(event | {"at": "now"})
        changes = self.desk.get("/api/pages/draft")["changes"]
        self.assertEqual([change["has_conflict"] for change in changes], [True, False])

    def test_the_depot_downloads_when_no_train_is_left(self):
        self.desk.send({"event": "cancel", "job": "8601", "at": "now"})
        self.desk.send({"event": "merge", "problem": {}, "at": "now"})
        self.assertEqual(self.desk.ask("/api/pages/export/depot.xlsx")[0], 200)

    def test_a_calendar_has_no_work_on_equipment_that_is_out_until_further_notice(self):
        self.desk.send({"event": "outage", "resource": "pit", "units": 2, "at": "now"})
        [start] = [line for line in self.desk.get("/api/pages/export/roster.ics").split() if "DTSTART" in line]
        self.assertGreater(start, f"DTSTART:{self.now + timedelta(hours=23):%Y%m%dT%H%M}")


class Kills(WithPlan):
    """The moments of the kills are spread over twice the time that the work takes here."""

    def test_an_upload_is_there_whole_or_the_last_one_is(self):
        chance, last = random.Random(1), 0

        def upload(board, number):
            bring(board, f"{number}.yaml", SMALL + b"# padding\n" * 20_000 + f"# {number}".encode())

        with Board("--db", self.db) as board:
            length = seconds_of(upload, board, last)
        for number in range(1, KILLS):
            with Board("--db", self.db) as board:
                is_answered = killed_during(board, chance.uniform(0, 2 * length), upload, number)
            with Board("--db", self.db) as board:
                shown = board.get("/api/pages/upload")
                [end] = board.get(f"/api/pages/upload/rows?from={shown['sheets'][0]['rows']}")
            self.assertIn(shown["name"], [f"{number}.yaml", *([] if is_answered else [f"{last}.yaml"])])
            last = int(shown["name"].removesuffix(".yaml"))
            self.assertEqual(end["cells"], [f"# {last}"])

    def test_a_first_plan_is_on_the_desk_or_is_the_day(self):
        chance, ready = random.Random(2), self.folder / "ready.db"
        with Board("--db", ready) as board:
            bring(board, "small.yaml", SMALL)
            planned(board)
        action = ("upload", {"publish": {"replaces": None}})
        shutil.copy(ready, self.db)
        with Board("--db", self.db) as board:
            length = seconds_of(act, board, *action)
        for _ in range(KILLS):
            shutil.copy(ready, self.db)
            with Board("--db", self.db) as board:
                is_answered = killed_during(board, chance.uniform(0, 2 * length), act, *action)
            with Board("--db", self.db) as board:
                has_day, upload = board.get("/api/pages/pulse")["day"] is not None, board.get("/api/pages/upload")
            self.assertEqual(has_day, upload is None)
            self.assertTrue(has_day or (not is_answered and upload["plan"]))

    def test_a_draft_is_published_whole_and_once_or_is_still_the_draft(self):
        chance, changes = random.Random(3), [{"event": "outage", "resource": "pit", "from": 50, "until": 60}] * 5
        with self.board() as board:
            act(board, "draft", {"add": changes})
            length, published = seconds_of(publish, board), 1
        for _ in range(KILLS):
            with self.board() as board:
                if not board.get("/api/pages/draft")["changes"]:
                    act(board, "draft", {"add": changes})
                is_answered = killed_during(board, chance.uniform(0, 2 * length), publish)
            with self.board() as board:
                left, events = len(board.get("/api/pages/draft")["changes"]), board.get("/api/state")["events"]
            published += left == 0
            self.assertIn(left, [0] if is_answered else [0, len(changes)])
            self.assertEqual(events, published * len(changes))


class Floor(WithPlan):
    def test_events_are_answered_while_a_file_comes_in_and_while_it_is_planned(self):
        with self.board() as board:
            slow = board.connect()
            headers = {"Content-Type": FILE["Content_Type"], "Content-Length": str(len(BUSY_WEEK))}
            slow.request("POST", "/api/pages/upload/file?name=week.yaml", BUSY_WEEK[:100], headers)
            board.send(TICK)
            slow.send(BUSY_WEEK[100:])
            self.assertEqual(slow.getresponse().status, 200)
            slow.close()
            act(board, "upload", {"plan": {"allow_late": False}})
            board.send(TICK)
            self.assertIsNotNone(board.get("/api/pages/pulse")["planning"])
            self.assertIn("another plan", board.get("/api/pages/draft", {"add": [{"event": "replan"}]})["refusal"])
        self.assertEqual([path.name for path in self.folder.glob("day.db*")], ["day.db"])

    def test_a_draft_is_published_amid_a_stream_of_events_and_replays(self):
        with self.board() as board:
            is_done = threading.Event()

            def tick():
                while not is_done.is_set():
                    board.send(TICK)

            act(board, "draft", {"add": [{"event": "define", "resource": "pit", "units": 3}, {"event": "replan"}]})
            wait_until(lambda: not board.get("/api/pages/pulse")["planning"])
            floor = threading.Thread(target=tick)
            floor.start()
            refusal = publish(board)
            is_done.set()
            floor.join()
            kinds = " ".join(record["event"]["event"] for record in board.history())
            self.assertEqual((refusal, kinds.replace("tick", "").strip()), (None, "define replan"))
            state = board.get("/api/state")
        with self.board() as board:
            self.assertEqual(board.get("/api/state"), state)


class Frozen(WithPlan):
    def test_version_3_opens_with_its_upload_its_draft_and_what_is_in_force(self):
        shutil.copy(ROOT / "fixtures/v3/board.db", self.db)
        with Board("--db", self.db, "--clock", "events") as board:
            upload, draft, day = (board.get(f"/api/pages/{path}") for path in ("upload", "draft", "day"))
            self.assertEqual((upload["understood"]["tasks"], len(upload["plan"]["jobs"])), (2, 1))
            self.assertEqual([change["title"] for change in draft["changes"]], ["8602", None])
            in_force = [(entry["kind"], entry["subject"]) for entry in day["in_force"]]
            self.assertEqual(in_force, [("outage", "pit 2"), ("overtime", "fitter 1"), ("departure", "8601")])
            [report] = board.get("/api/pages/floor?person=fitter+1")["reports"]
            self.assertEqual(report["title"], "inspect")
            self.assertIsNone(publish(board))
        run("record", self.db).check_returncode()
