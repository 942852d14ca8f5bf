"""A server with OpenAI's chat route, on a free loopback port, that answers as a test tells it to."""

import json
import select
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

KEY, MODEL = "sk-Hx72/Secret+Key", "secret-model:8b"


def event(finish_reason=None, **delta):
    choice = {"index": 0, "delta": delta, "finish_reason": finish_reason}
    return f"data: {json.dumps({'choices': [choice]}, ensure_ascii=False)}\n\n".encode()


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Exchange(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.server.listings.append(self.path)
        if self.server.models is None:
            self.answer(b"404 page not found", 404)
        else:
            self.answer({"data": [{"id": name} for name in self.server.models] or None})

    def do_POST(self):
        self.order, self.is_dropped = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), False
        self.has_begun, self.close_connection = False, True
        self.server.asked.append(self)
        with suppress(ConnectionError):
            self.server.behave(self)

    def log_message(self, *arguments):
        pass

    def answer(self, body, status=200, **headers):
        body = body if isinstance(body, bytes) else json.dumps(body, indent=1).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(body), "Connection": "close", **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def send(self, data):
        if not self.has_begun:
            self.has_begun = True
            self.wfile.write(b"HTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n")
        self.wfile.write(b"%x\r\n%s\r\n" % (len(data), data))

    def write(self, text):
        """In pieces that are cut anywhere, even inside a tag."""
        for at in range(0, len(text), 3):
            self.send(event(content=text[at : at + 3]))

    def say(self, text):
        """Writes the rest of a reply, and ends it."""
        self.write(text)
        self.send(event("stop") + b"data: [DONE]\n\n")
        self.send(b"")

    def wait(self, meanwhile=b""):
        """Until the test releases it, or the client leaves."""
        while not self.server.released.is_set():
            if select.select([self.connection], [], [], 0.05)[0]:
                self.is_dropped = True
                raise ConnectionError
            if meanwhile:
                self.send(meanwhile)


class MockModel(ThreadingHTTPServer):
    """Set `behave` to a function of an `Exchange`."""

    def __init__(self, port):
        super().__init__(("127.0.0.1", port), Exchange)
        self.url, self.released = f"http://127.0.0.1:{self.server_port}", threading.Event()
        self.reset()

    def reset(self):
        self.released.set()
        self.asked, self.listings, self.released = [], [], threading.Event()
        self.models, self.behave = ["nomic-embed-text", MODEL, "other:latest"], lambda asked: asked.say("你好。")

    @property
    def conversation(self):
        """What the last request held after the system prompt."""
        return [(each["role"], each["content"]) for each in self.asked[-1].order["messages"][1:]]


@contextmanager
def mock_model(port=0):
    with MockModel(port) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.released.set()
            server.shutdown()
