"""The webhook gets every alert, in order, whatever its receiver does meanwhile."""

import subprocess

from client import Board, wait_until
from receiver import NO_ANSWER, Receiver
from test_alerts import WithJobs, flap


def wait_for_delivery(board):
    wait_until(lambda: board.metrics()["webhook_backlog"] == 0)


class Webhook(WithJobs):
    def test_alerts_come_in_order_after_failures_with_the_token_and_by_no_other_way(self):
        log = self.folder / "log"
        (self.folder / "token").write_text("secret-token\n")
        with Receiver(500, 307) as receiver, Receiver() as proxy:
            flags = ["--webhook", f"{receiver.url}/secret-path?secret-key", "--webhook-token", f"@{self.folder}/token"]
            proxies = dict.fromkeys(["ALL_PROXY", "HTTP_PROXY", "http_proxy"], proxy.url)
            proxies |= {"NO_PROXY": "", "no_proxy": ""}
            with Board(self.plan, "--db", self.db, *flags, "--verbose", log=log, env=proxies) as board:
                flap(board, 2)
                wait_until(lambda: len(receiver.requests) == 6)
                wait_for_delivery(board)
                self.assertEqual(board.metrics()["webhook_failures_total"], 2)
                expected = [{"number": one["number"], "at": 0, "alerts": one["alerts"]} for one in board.history()]
        self.assertEqual([body for _, _, body in receiver.requests], expected[:1] * 2 + expected)
        asked = {(path, headers["Authorization"], headers["Content-Type"]) for path, headers, _ in receiver.requests}
        self.assertEqual(asked, {("/secret-path?secret-key", "Bearer secret-token", "application/json")})
        self.assertEqual(proxy.requests, [])
        self.assertIn("it answered 307", log.read_text())
        self.assertNotIn("secret", log.read_text())

    def test_it_begins_at_the_present_and_goes_on_after_a_restart(self):
        with self.board() as board:
            flap(board, 1)
        with Receiver(204, NO_ANSWER) as receiver:
            with self.board("--webhook", receiver.url) as board:
                flap(board, 1)
                wait_until(lambda: receiver.numbers() == [3, 4])
                # The receiver is keeping the last one waiting.
                flap(board, 1)
                self.assertEqual(board.metrics()["webhook_backlog"], 3)
                board.process.kill()
            with self.board() as board:
                flap(board, 1)
            with self.board("--webhook", receiver.url) as board:
                wait_for_delivery(board)
        self.assertEqual(receiver.numbers(), [3, 4, 4, 5, 6, 7, 8])

    def test_https_needs_a_certificate_that_the_system_trusts(self):
        own, other = self.folder / "own.pem", self.folder / "other.pem"
        for file in (own, other):
            command = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=receiver"
            command += " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -keyout - -out -"
            file.write_bytes(subprocess.run(command.split(), capture_output=True, check=True).stdout)
        with Receiver(certificate=own) as receiver:
            flags = (self.plan, "--db", self.db, "--webhook", receiver.url)
            with Board(*flags, env={"SSL_CERT_FILE": str(other)}) as board:
                flap(board, 1)
                wait_until(lambda: board.metrics()["webhook_failures_total"])
            self.assertEqual(receiver.requests, [])
            with Board(*flags, env={"SSL_CERT_FILE": str(own)}) as board:
                wait_for_delivery(board)
        self.assertEqual(receiver.numbers(), [1, 2])

    def test_bad_flags_are_refused_and_not_shown(self):
        with Receiver() as receiver:
            for url in ("secret", "/secret", "http://", f"{receiver.url}/a secret", f"{receiver.url}00000/secret"):
                self.assertRegex(self.refusal("--webhook", url), r"^(?!.*secret).*--webhook is a URL")
            self.assertIn("is a URL", self.refusal("--webhook", receiver.url.replace("http", "ftp")))
            self.assertIn("no spaces", self.refusal("--webhook", receiver.url, "--webhook-token", "two words"))
        self.assertIn("--webhook <URL>", self.refusal("--webhook-token", "alone"))
        self.assertFalse(self.db.exists())
