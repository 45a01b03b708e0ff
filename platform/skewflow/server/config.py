"""The private server's `neo4j.conf`: loopback only, no HTTP, no reports, no files or URLs."""

import os
import re
import socket
from pathlib import Path

import psutil

from skewflow.errors import InputError
from skewflow.settings import setting
from skewflow_solver.machine import memory_limit

_MEBIBYTE = 1 << 20

_TEMPLATE = """\
# skewflow writes this file at every start. Changes to it are lost.
server.bolt.listen_address=127.0.0.1:{port}
server.bolt.advertised_address=127.0.0.1:{port}
server.http.enabled=false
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


def write_config(file: Path) -> None:
    """Configure a server that is about to start. It keeps its last port if that is free."""
    text = _TEMPLATE.format(
        port=_free_port(configured_port(file)), page_cache=memory_size("NEO4J_PAGE_CACHE")
    )
    file.parent.mkdir(exist_ok=True)
    file.write_text(text)


def configured_port(file: Path) -> int:
    """The port in a configuration file, or 0."""
    found = file.exists() and re.search(r"listen_address=[\d.]+:(\d+)", file.read_text())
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
