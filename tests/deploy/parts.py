"""Redis and nginx, started on loopback."""

import subprocess

from tests.realdata import ROOT
from tests.servers import program, running


def redis(port, folder):
    command = [program("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    return running(command, port, cwd=folder, stdout=subprocess.DEVNULL)


def nginx(port, replicas, folder):
    """With deploy/nginx.conf, in which only the addresses and the log's path are changed."""
    site = (ROOT / "deploy" / "nginx.conf").read_text()
    (server,) = (line for line in site.splitlines() if "server gridgrove:8000" in line)
    servers = [server.replace("gridgrove:8000", url.removeprefix("http://")) for url in replicas]
    for old, new in {
        server: "\n".join(servers),
        "listen 8080": f"listen 127.0.0.1:{port}",
        "/dev/stdout": "access.log",
    }.items():
        assert old in site
        site = site.replace(old, new)
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    main = "daemon off; master_process off; pid pid; error_log error.log; events {}"
    (folder / "nginx.conf").write_text(f"{main} http {{ {scratch}\n{site} }}")
    return running([program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"], port)
