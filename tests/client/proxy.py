"""A proxy on loopback that goes wrong as it is told to, once for each entry of its script."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer


def answer(status, body=b"<html>Bad gateway</html>", headers=None):
    """Answers by itself, without asking the server."""
    return lambda handler: handler.send(status, headers or {}, body, complete=True)


def relay(edit=lambda body: body, *, complete=True, headers=None):
    """Passes on an edited body: with HTTP's last chunk if `complete`, or else by hanging up."""

    def step(handler):
        kind = {"content-type": handler.headers.get("content-type", "")}
        response = handler.server.upstream.request(
            handler.command, handler.path, content=handler.body, headers=kind
        )
        names = "content-type", "x-seed", "x-model-id", "x-examined", "x-search-limit", "x-warnings"
        kept = {name: response.headers[name] for name in names if name in response.headers}
        body = edit(response.content)
        handler.send(response.status_code, kept | (headers or {}), body, complete=complete)

    return step


def hang_up(handler):
    """Closes the connection with no answer."""


def lines(count, more_bytes=0):
    return lambda body: body[: len(b"".join(body.splitlines(True)[:count])) + more_bytes]


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def serve(self):
        self.close_connection = True
        self.body = self.rfile.read(int(self.headers.get("content-length", 0)))
        is_json = self.headers.get("content-type") == "application/json"
        self.server.requests.append(json.loads(self.body) if is_json else self.path)
        self.server.keys.append(self.headers.get("x-api-key"))
        (self.server.script.pop(0) if self.server.script else relay())(self)

    do_GET = do_POST = serve  # noqa: N815

    def send(self, status, headers, body, *, complete):
        self.send_response_only(status)
        for header in (headers | {"Transfer-Encoding": "chunked", "Connection": "close"}).items():
            self.send_header(*header)
        self.end_headers()
        pieces = (body[start : start + 61] for start in range(0, len(body), 61))
        chunks = b"".join(b"%x\r\n%b\r\n" % (len(piece), piece) for piece in pieces)
        self.wfile.write(chunks + (b"0\r\n\r\n" if complete else b""))


@contextmanager
def proxy(upstream, *script, port=0, tls=None):
    """Has `url`, the `requests` and API `keys` that it saw, and an `upstream` to swap."""
    with HTTPServer(("127.0.0.1", port), _Handler) as server:
        server.upstream, server.script, server.requests = upstream, list(script), []
        server.keys = []
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
