"""The stream, as a standard `EventSource` reads it, and through a proxy that buffers."""

import http.client
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from test_api import TICK, WithPlan


@contextmanager
def frames(port, **headers):
    """The frames of a stream, each as its fields."""

    def read(response):
        fields = {}
        for line in response:
            if line == b"\n":
                yield fields
                fields = {}
            else:
                name, _, value = line.decode().partition(":")
                fields[name] = value.strip()

    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", "/api/stream", headers=headers)
        with connection.getresponse() as response:
            yield (fields for fields in read(response) if "id" in fields)


class BufferingProxy(BaseHTTPRequestHandler):
    """It gathers a whole response, to compress it or as nginx fills its buffers, unless told not to do either."""

    def do_GET(self):
        with closing(self.server.board.connect()) as upstream:
            upstream.request("GET", self.path)
            response = upstream.getresponse()
            is_live = response.getheader("X-Accel-Buffering") == "no"
            is_live &= "no-transform" in response.getheader("Cache-Control")
            self.send_response(response.status)
            self.end_headers()
            while chunk := response.read1() if is_live else response.read():
                self.wfile.write(chunk)

    def log_message(self, *_):
        pass


class Stream(WithPlan):
    def test_a_client_that_is_cut_off_before_any_event_misses_nothing(self):
        with self.board() as board:
            for stored in (0, 1):
                with frames(board.port) as stream:
                    opening = next(stream)
                self.assertEqual(opening, {"id": str(stored), "retry": "1000"})
                board.send(TICK)
                with frames(board.port, **{"Last-Event-ID": opening["id"]}) as stream:
                    self.assertEqual([next(stream), next(stream)["id"]], [opening, str(stored + 1)])

    def test_a_client_that_is_ahead_of_a_restored_database_is_set_back(self):
        with self.board() as board, frames(board.port, **{"Last-Event-ID": "50"}) as stream:
            self.assertEqual(next(stream)["id"], "0")

    def test_events_pass_a_buffering_proxy_at_once(self):
        with self.board() as board, HTTPServer(("127.0.0.1", 0), BufferingProxy) as proxy:
            proxy.board = board
            threading.Thread(target=proxy.handle_request, daemon=True).start()
            with frames(proxy.server_port) as stream:
                self.assertEqual(next(stream)["id"], "0")
                board.send(TICK)
                self.assertIn("data", next(stream))
