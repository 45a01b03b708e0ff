"""A web hook on loopback, for Apprise's `json://`."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

SECRET = "s3cr3t-t0ken"


class Listener(HTTPServer):
    """Keeps each notice in `heard`. While it is `down`, it answers with an error."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.heard, self.down, self._told = [], False, 0
        self.url = f"json://user:{SECRET}@127.0.0.1:{self.server_port}/{SECRET}"

    def news(self):
        """The titles of the notices since the last call, without the product's name."""
        fresh, self._told = self.heard[self._told :], len(self.heard)
        return [notice["title"].removeprefix("skewflow: ") for notice in fresh]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if not self.server.down:
            self.server.heard.append(json.loads(body))
        self.send_response(503 if self.server.down else 200)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@contextmanager
def listening():
    with Listener() as listener:
        thread = threading.Thread(target=listener.serve_forever, args=(0.02,), daemon=True)
        thread.start()
        try:
            yield listener
        finally:
            listener.shutdown()
