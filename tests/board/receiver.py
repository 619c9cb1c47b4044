"""A webhook's receiver, on a free port of loopback."""

import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

NO_ANSWER = None


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        status = self.server.statuses.pop(0) if self.server.statuses else self.server.status
        self.server.requests.append((self.path, self.headers, json.loads(body or "null")))
        if status is NO_ANSWER:
            self.server.closing.wait()
            return
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    do_GET = do_CONNECT = do_POST

    def log_message(self, *_):
        pass


class Receiver(ThreadingHTTPServer):
    """It answers with each of `statuses`, and from then on with `status`. With a certificate it speaks TLS."""

    def __init__(self, *statuses, status=204, certificate=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.statuses, self.status, self.requests, self.closing = list(statuses), status, [], threading.Event()
        self.url = f"{'https' if certificate else 'http'}://127.0.0.1:{self.server_port}"
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            self.socket = context.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def numbers(self):
        return [body["number"] for _, _, body in self.requests]
