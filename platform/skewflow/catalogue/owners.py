"""Which process is writing something, and whether that process still lives."""

import os
import socket
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import psutil


def this_process() -> dict[str, Any]:
    return _machine() | {"pid": os.getpid(), "started": psutil.Process().create_time()}


def is_alive(owner: Mapping[str, Any]) -> bool | None:
    """Whether `owner` runs, or None if that cannot be seen from here."""
    if not _machine().items() <= owner.items():
        return None
    try:
        process = psutil.Process(owner["pid"])
        if process.status() == psutil.STATUS_ZOMBIE:
            return False
        # Another start time means a reused id, or only that the clock was set.
        return process.create_time() == owner["started"] or None
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return None


def _machine() -> dict[str, Any]:
    """What identifies this machine or container.

    Containers and cloned machines may share a host name, but not their process ids.
    """
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        processes = f"{boot} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        processes = ""
    return {"host": socket.gethostname(), "processes": processes}
