"""The private server's `neo4j.conf`: loopback only, no reports, no files or URLs."""

import os
import re
import socket
from pathlib import Path

import psutil

from skewflow.errors import InputError
from skewflow.settings import setting
from skewflow_solver import memory_limit

_MEBIBYTE = 1 << 20

_TEMPLATE = """\
# skewflow writes this file at every start. Changes to it are lost.
server.bolt.listen_address=127.0.0.1:{port}
server.bolt.advertised_address=127.0.0.1:{port}
server.http.enabled={has_http}
server.https.enabled=false
server.memory.pagecache.size={page_cache}
dbms.security.auth_enabled=true
dbms.usage_report.enabled=false
client.allow_telemetry=false
server.bolt.telemetry.enabled=false
dbms.security.allow_csv_import_from_file_urls=false
server.directories.import=import
internal.dbms.cypher_ip_blocklist=0.0.0.0/0,::/0
# Small transaction logs, and so a quick recovery after a kill.
db.tx_log.preallocate=false
db.tx_log.rotation.retention_policy=keep_none
db.checkpoint=VOLUME
db.checkpoint.interval.volume=100M
"""

# HTTP serves the Browser's own files, and its page may reach nothing but this server: it would load
# trackers whatever the telemetry setting. It is to draw only the relationships asked for.
_BROWSER = """\
server.http.listen_address=127.0.0.1:{http_port}
server.http.advertised_address=127.0.0.1:{http_port}
server.http_enabled_modules=BROWSER
browser.post_connect_cmd=config autoComplete: false
dbms.security.http_access_control_allow_origin=http://127.0.0.1:{http_port}
dbms.security.http_static_content_security_policy_header=default-src 'self' data: blob:; \
script-src 'self' blob: 'unsafe-eval'; style-src 'self' 'unsafe-inline'; \
connect-src 'self' ws://127.0.0.1:{port}; frame-ancestors 'none'
"""


def write_config(file: Path, browser: bool = False) -> None:
    """Configure a server that is about to start. It keeps its last ports if they are free."""
    text = (_TEMPLATE + _BROWSER * browser).format(
        port=_free_port(configured_port(file)),
        http_port=_free_port(configured_port(file, "http")),
        has_http=str(browser).lower(),
        page_cache=memory_size("NEO4J_PAGE_CACHE"),
    )
    file.parent.mkdir(exist_ok=True)
    file.write_text(text)


def configured_port(file: Path, protocol: str = "bolt") -> int:
    """The port in a configuration file, or 0."""
    address = rf"{protocol}\.listen_address=[\d.]+:(\d+)"
    found = file.exists() and re.search(address, file.read_text())
    return int(found[1]) if found else 0


def memory_size(name: str) -> str:
    """A size from the setting of this name; by default a fifth of the memory, from 256m to 4g."""
    if size := setting(name):
        if not re.fullmatch(r"[1-9]\d*[mMgG]", size):
            raise InputError(f"SKEWFLOW_{name} is {size!r}. Give a size such as 512m or 4g.")
        return size
    memory = psutil.virtual_memory().total
    memory = min(memory, memory_limit() or memory)
    return f"{min(max(memory // 5 // _MEBIBYTE, 256), 4096)}m"


def _free_port(preferred: int) -> int:
    with socket.socket() as probe:
        if os.name == "posix":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", preferred))
        except OSError:
            probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
