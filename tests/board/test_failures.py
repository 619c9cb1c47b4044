"""An event that was answered is never lost, and one that failed leaves no trace."""

import http.client
import random
import resource
import time
from concurrent.futures import ThreadPoolExecutor

from test_api import DAY, TICK, WithPlan


class Failures(WithPlan):
    def test_a_hundred_kills_lose_nothing_and_repeat_nothing(self):
        answered, unanswered, moments = {}, [], random.Random(1)

        def post_until_killed(board, name):
            for number in range(300):
                event = {"at": 0, "event": "hold", "task": "blue.test", "until": number, "id": f"{name}-{number}"}
                try:
                    answered[event["id"]] = board.send(event)
                except (OSError, http.client.HTTPException):
                    return [event]
            return []

        for life in range(101):
            with self.board("--repair", "off") as board, ThreadPoolExecutor(4) as pool:
                # It may or may not have arrived, so a client sends it again.
                answered |= {event["id"]: board.send(event) for event in unanswered}
                self.assertEqual(board.get("/api/state")["events"], len(answered))
                if life == 100:
                    self.assertEqual({record["event"]["id"]: record["answer"] for record in board.history()}, answered)
                    break
                clients = [pool.submit(post_until_killed, board, f"{life}-{client}") for client in range(4)]
                time.sleep(moments.uniform(0.002, 0.04))
                board.process.kill()
                unanswered = [event for client in clients for event in client.result()]

    def test_a_full_disk_is_an_error_that_changes_nothing(self):
        with self.board() as board:
            board.send(TICK)
            state, limits = board.get("/api/state"), resource.prlimit(board.process.pid, resource.RLIMIT_FSIZE)
            resource.prlimit(board.process.pid, resource.RLIMIT_FSIZE, (1, limits[1]))
            self.assertEqual(board.ask("/api/events", DAY[0])[0], 507)
            self.assertEqual(board.get("/api/state"), state)
            resource.prlimit(board.process.pid, resource.RLIMIT_FSIZE, limits)
            board.send(DAY[0])
            state = board.get("/api/state")
            board.process.kill()
        with self.board() as board:
            self.assertEqual([board.get("/api/state"), state["events"]], [state, 2])
