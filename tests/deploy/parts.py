"""Redis, nginx and a name server, started on loopback."""

import socketserver
import struct
import subprocess
import threading
from contextlib import contextmanager
from ipaddress import IPv4Address

from tests.realdata import ROOT
from tests.servers import program, running


def redis(port, folder, *options):
    command = [program("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    return running([*command, *options], port, cwd=folder, stdout=subprocess.DEVNULL)


def nginx(port, replicas, folder, extra=""):
    """With deploy/nginx.conf, in which only the addresses and the paths are changed.

    `extra` is included in its server block, as Compose's file is.
    """
    site = (ROOT / "deploy" / "nginx.conf").read_text()
    (server,) = (line for line in site.splitlines() if "server gridgrove:8000" in line)
    servers = [server.replace("gridgrove:8000", url.removeprefix("http://")) for url in replicas]
    for old, new in {
        server: "\n".join(servers),
        "listen 8080": f"listen 127.0.0.1:{port}",
        "/dev/stdout": "access.log",
        "/etc/nginx/gridgrove/*.conf": "extra*.conf",
    }.items():
        assert old in site
        site = site.replace(old, new)
    if extra:
        (folder / "extra.conf").write_text(extra)
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    main = "daemon off; master_process off; pid pid; error_log error.log; events {}"
    (folder / "nginx.conf").write_text(f"{main} http {{ {scratch}\n{site} }}")
    return running([program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"], port)


@contextmanager
def name_server(addresses):
    """Its port. Like Docker's, it answers with what `addresses` holds now, valid for 600 s."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            query, connection = self.request
            head = query[:2] + struct.pack("!5H", 0x8180, 1, len(addresses), 0, 0)
            record = struct.pack("!HHHIH", 0xC00C, 1, 1, 600, 4)
            answers = b"".join(record + IPv4Address(address).packed for address in addresses)
            connection.sendto(head + query[12:] + answers, self.client_address)

    with socketserver.UDPServer(("127.0.0.1", 0), Handler) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()
            thread.join()


def certificate(folder):
    """The files of a self-signed certificate for 127.0.0.1, and of its key."""
    files = folder / "certificate.pem", folder / "key.pem"
    command = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    names = "-addext", "subjectAltName=IP:127.0.0.1", "-out", files[0], "-keyout", files[1]
    subprocess.run([program("openssl"), *command.split(), *names], check=True, capture_output=True)
    return files
