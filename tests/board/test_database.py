"""The database as a file: upgraded, copied while it is in use, and left whole."""

import json
import shutil
import signal
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from client import ROOT, Board, run, wait_until
from receiver import NO_ANSWER, Receiver
from test_alerts import WithJobs, alerts, flap, hold
from test_api import TICK, WithPlan

MEGABYTE = 1 << 20


def query(path, *statements):
    """The rows of the last statement."""
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        return [db.execute(statement).fetchall() for statement in statements][-1]


def files_of(db):
    return [path.name for path in db.parent.glob(f"{db.name}*")]


class Upgrade(WithPlan):
    def copy_version_1(self, fixture):
        shutil.copy(ROOT / "fixtures/v1" / fixture, self.db)
        self.plan.write_text(query(self.db, "SELECT plan FROM day")[0][0])

    def test_version_1_keeps_every_event_and_gets_the_tables_of_a_new_database(self):
        with self.board():
            pass
        schema = query(self.db, "SELECT sql FROM sqlite_schema ORDER BY name")
        for fixture in ("board.db", "posts/board.db"):
            self.copy_version_1(fixture)
            rows = query(self.db, "SELECT * FROM events")
            with self.board("--clock", "events") as board:
                state, history = board.get("/api/state"), board.history()
            self.assertEqual(query(self.db, "PRAGMA user_version"), [(3,)])
            self.assertEqual(query(self.db, "SELECT sql FROM sqlite_schema ORDER BY name"), schema)
            self.assertEqual(query(self.db, "SELECT * FROM events"), rows)
            stored = [{"number": row[0], "event": json.loads(row[4]), "answer": json.loads(row[6])} for row in rows]
            self.assertEqual(history, stored)
            with self.board("--clock", "events") as board:
                self.assertEqual(board.get("/api/state"), state)

    def test_an_upgrade_that_fails_or_is_refused_leaves_version_1(self):
        for damage in ("CREATE TABLE webhook (in_the_way)", "UPDATE events SET decision = '' WHERE number = 2"):
            self.copy_version_1("board.db")
            before = query(self.db, damage, "SELECT * FROM sqlite_schema")
            self.assertIn("cannot use", self.refusal())
            self.assertEqual(files_of(self.db), [self.db.name])
            self.assertEqual(query(self.db, "SELECT * FROM sqlite_schema"), before)
            self.assertEqual(query(self.db, "PRAGMA user_version"), [(1,)])

    def test_a_job_that_was_at_risk_before_the_upgrade_is_no_news(self):
        with self.board() as board:
            answer = board.send({"at": 0, "event": "hold", "task": "blue.test", "until": 99, "id": 1})
            self.assertIn("blue", answer["at_risk"])
        tables = query(self.db, "SELECT name FROM sqlite_schema WHERE type = 'table'")
        drops = [f"DROP TABLE {table}" for (table,) in tables if table not in ("day", "events")]
        query(self.db, *drops, "PRAGMA user_version = 1")
        with self.board() as board:
            board.send(TICK)
            board.send({"at": 0, "event": "undo", "of": 1})
            self.assertEqual([alert for alert in alerts(board) if "blue" in alert], [(3, "blue", "safe")])


class Backups(WithJobs):
    def save(self, name, content):
        (self.folder / name).write_bytes(content)
        self.assertEqual(query(self.folder / name, "PRAGMA integrity_check"), [("ok",)])
        return self.folder / name

    def test_backups_under_load_are_states_that_were_true(self):
        done = threading.Event()

        def post(job):
            for number in range(2000):
                # The notes fill the write-ahead log, so that checkpoints fall due.
                board.send(hold(job) | {"until": number + 1, "id": f"{job} {number}", "note": "." * 50_000})
                if done.is_set():
                    return

        with self.board() as board, ThreadPoolExecutor(4) as pool:
            clients, backups = [pool.submit(post, job) for job in "ab"], []
            try:
                for least in (1, 60, 120):
                    wait_until(lambda least=least: board.get("/api/state")["events"] >= least)
                    backups += [(least, backup) for backup in pool.map(board.get, ["/api/backup"] * 2)]
            finally:
                done.set()
            for client in clients:
                client.result()
            self.assertIn("another server", self.refusal())
            history, log = board.history(), board.get("/api/log").splitlines(keepends=True)
        for least, backup in backups:
            with Board(self.plan, "--db", self.save("backup.db", backup)) as restored:
                state = restored.get("/api/state")
                self.assertGreaterEqual(state["events"], least)
                self.assertEqual(restored.history(), history[: state["events"]])
            (self.folder / "log").write_text("".join(log[: 1 + state["events"]]))
            replayed = run("dispatch", self.plan, "--log", self.folder / "log", text='{"event": "state"}')
            self.assertEqual(state, json.loads(replayed.stdout))

    def test_events_go_on_during_a_slow_download_and_the_log_shrinks_afterwards(self):
        large = TICK | {"note": "." * 4 * MEGABYTE}
        with self.board() as board, closing(board.connect()) as slow:
            # More than the sockets hold, so that the server is still reading the file.
            for _ in range(6):
                board.send(large)
            slow.request("GET", "/api/backup")
            response = slow.getresponse()
            for _ in range(6):
                board.send(large)
            self.assertEqual(self.db.stat().st_size, int(response.getheader("Content-Length")))
            self.assertEqual(query(self.save("slow.db", response.read()), "SELECT count(*) FROM events"), [(6,)])
            log = self.db.with_name(f"{self.db.name}-wal")
            wait_until(lambda: board.send(TICK) and log.stat().st_size <= 16 * MEGABYTE)
            # A client that goes away frees the turn.
            slow.request("GET", "/api/backup")
            slow.getresponse().close()
            slow.close()
            self.assertEqual(board.ask("/api/backup")[0], 200)

    def test_the_demo_has_a_backup_too(self):
        with Board(self.plan, "--demo") as board:
            wait_until(board.history)
            backup = self.save("demo.db", board.get("/api/backup"))
        with Board(self.plan, "--db", backup) as board:
            self.assertTrue(board.history())


class Stopping(WithJobs):
    def test_a_stopped_database_is_one_file_with_everything_in_it(self):
        cases = ((signal.SIGTERM, NO_ANSWER), (signal.SIGINT, NO_ANSWER), (signal.SIGTERM, 500))
        for life, (stop, status) in enumerate(cases, 1):
            with Receiver(status=status) as receiver, self.board("--webhook", receiver.url) as board:
                stream = board.stream(last_seen=0)
                board.get("/api/backup")
                flap(board, 1)
                next(stream)
                wait_until(receiver.numbers)
                board.process.send_signal(stop)
                self.assertEqual(board.process.wait(60), 0)
            self.assertEqual(files_of(self.db), [self.db.name])
            self.assertEqual(query(self.db, "SELECT count(*) FROM events"), [(2 * life,)])
