"""One Neo4j process for each home, which outlives the command that started it.

The process is known by its `--home-dir` argument, not by a file that a crash could leave stale.
A file lock makes the commands that start or stop it take turns.
"""

import re
import secrets
import shutil
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
from filelock import FileLock

from skewflow.errors import SkewflowError
from skewflow.progress import note
from skewflow.server.config import configured_port, memory_size, write_config
from skewflow.server.jars import fetch_jars
from skewflow.server.java import java_command, java_environment
from skewflow.settings import Neo4jAddress

_SERVER = "org.neo4j.server.CommunityEntryPoint"
_ADMIN = "org.neo4j.cli.AdminTool"
_START_SECONDS, _STOP_SECONDS, _POLL_SECONDS = 900, 120, 0.1
_LAUNCHES = 3
_LITTLE_ROOM = 10 << 20


class PrivateServer:
    """The Neo4j server that skewflow runs itself, under the folder `home`."""

    def __init__(self, home: Path) -> None:
        self.folder = home / "neo4j"
        self.password_file = self.folder / "password"
        self.log_file = self.folder / "console.log"
        self._config_file = self.folder / "conf" / "neo4j.conf"
        self._being_made = self.folder / "being-made"
        self._used: psutil.Process | None = None
        self._home_argument = f"--home-dir={self.folder}"

    @property
    def uri(self) -> str:
        return f"bolt://127.0.0.1:{configured_port(self._config_file)}"

    @property
    def browser(self) -> str | None:
        """The address of Neo4j Browser, if the server was last started with it."""
        port = configured_port(self._config_file, "http")
        return f"http://127.0.0.1:{port}/browser/" if port else None

    def fetch(self) -> Path:
        """The folder of the server's program, which is downloaded if need be."""
        return fetch_jars(self.folder / "jars")

    def process(self) -> psutil.Process | None:
        """The server's process, if it runs."""
        for process in psutil.process_iter(["cmdline"]):
            arguments = process.info["cmdline"] or ()
            if _SERVER in arguments and self._home_argument in arguments:
                return process
        return None

    def start(self, broken: bool = False, browser: bool = False) -> Neo4jAddress:
        """Start the server unless it runs already, and wait until it answers.

        `broken` first ends the process that the last call found, unless it was replaced already.
        With `browser`, a server that runs without Neo4j Browser is started again.
        """
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with self._lock():
                if broken and self._used and self._used == self.process():
                    note("Restarting Neo4j, whose database has stopped.")
                    _end(self._used, patience=0)
                more = [fetch_jars(self.folder / "jars", browser=True)] if browser else []
                if browser and not self.browser and (process := self.process()):
                    note("Stopping Neo4j, to start it with the Browser.")
                    _end(process, _STOP_SECONDS)
                self._used = self._running(more)
                self._being_made.unlink(missing_ok=True)
                return self._address()
        except OSError as error:
            raise self._not_started(
                f"{error.filename or self.folder}: {error.strerror or error}."
            ) from None

    def stop(self, patience: float = _STOP_SECONDS) -> bool:
        """Stop the server, or kill it after `patience` seconds. Returns whether it was running."""
        if not self.folder.exists():
            return False
        with self._lock():
            process = self.process()
            if process is None:
                return False
            note("Stopping Neo4j.")
            _end(process, patience)
            return True

    def _running(self, browser_jars: list[Path]) -> psutil.Process:
        if (process := self.process()) and self._comes_up(process):
            return process
        for _ in range(_LAUNCHES):
            if self._comes_up(process := self._launch(browser_jars)):
                return process
            if "already in use" not in self._log():
                break
        raise self._not_started(f"{_cause(self._log())} See {self.log_file}.")

    def _not_started(self, why: str) -> SkewflowError:
        if self.folder.exists() and shutil.disk_usage(self.folder).free < _LITTLE_ROOM:
            why = f"the disk of {self.folder} is full. Make room, and try again."
        return SkewflowError(f"Neo4j did not start: {why}")

    def _lock(self) -> FileLock:
        return FileLock(self.folder / "server.lock")

    def _log(self) -> str:
        return self.log_file.read_text(errors="replace") if self.log_file.exists() else ""

    def _address(self) -> Neo4jAddress:
        if not self.password_file.exists():
            raise SkewflowError(
                f"{self.password_file} is missing. Put it back, or move {self.folder} away to "
                "begin with an empty graph."
            )
        return Neo4jAddress(self.uri, "neo4j", self.password_file.read_text().strip(), "neo4j")

    def _launch(self, browser_jars: list[Path]) -> psutil.Process:
        heap = memory_size("NEO4J_HEAP")
        write_config(self._config_file, bool(browser_jars))
        java = java_command(self.fetch(), *browser_jars)
        if "OutOfMemoryError" in self._log():
            note("Neo4j ran out of memory. If it does so again, raise SKEWFLOW_NEO4J_HEAP.")
        note("Starting Neo4j. It stays up until `skewflow db stop`.")
        self._prepare_first_start(java)
        arguments = [self._home_argument, f"--config-dir={self._config_file.parent}"]
        with self.log_file.open("wb") as log:
            child = subprocess.Popen(
                [*java, f"-Xmx{heap}", _SERVER, *arguments, "--console-mode"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self.folder,
                env=java_environment(self.folder),
                start_new_session=True,
                creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
            )
        process = psutil.Process(child.pid)
        threading.Thread(target=child.wait, daemon=True).start()
        return process

    def _prepare_first_start(self, java: list[str]) -> None:
        """Clear the way for a server's first start.

        Databases whose making was cut short never served a command, and are made again.
        """
        data = self.folder / "data"
        if self._being_made.exists():
            for name in ("databases", "transactions"):
                shutil.rmtree(data / name, ignore_errors=True)
        if not (data / "databases").exists():
            self._being_made.touch()
            if not self.password_file.exists():
                self._set_password(java)

    def _set_password(self, java: list[str]) -> None:
        """Give a new server a random password.

        The password file appears only once Neo4j has taken the password. A killed command's draft
        is used again, since its Java may yet set that password.
        """
        draft = self.folder / "password.new"
        draft.touch(mode=0o600)
        password = draft.read_text() or secrets.token_hex(24)
        draft.write_text(password)
        # Java reads `@file` as further arguments, so no process list shows the password.
        arguments = self.folder / "admin.arguments"
        arguments.touch(mode=0o600)
        arguments.write_text(f"{_ADMIN} dbms set-initial-password {password}\n")
        try:
            done = subprocess.run(
                [*java, f"@{arguments.name}"],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                cwd=self.folder,
                env=java_environment(self.folder),
            )
        finally:
            arguments.unlink()
        if done.returncode:
            said = (done.stdout + done.stderr).decode(errors="replace").replace(password, "***")
            raise SkewflowError(f"Could not set Neo4j's password: {_cause(said)}")
        draft.replace(self.password_file)

    def _comes_up(self, process: psutil.Process) -> bool:
        """Wait until the server listens on its own ports, or ends."""
        ports = {configured_port(self._config_file, each) for each in ("bolt", "http")} - {0}
        deadline = time.monotonic() + _START_SECONDS
        with suppress(psutil.NoSuchProcess):
            while _alive(process):
                sockets = process.net_connections("tcp")
                if ports <= {s.laddr[1] for s in sockets if s.status == psutil.CONN_LISTEN}:
                    return True
                if time.monotonic() > deadline:
                    raise SkewflowError(f"Neo4j is still starting. See {self.log_file}.")
                time.sleep(_POLL_SECONDS)
        return False


def _end(process: psutil.Process, patience: float) -> None:
    deadline = time.monotonic() + patience
    with suppress(psutil.NoSuchProcess):
        process.terminate()
        while _alive(process):
            if time.monotonic() > deadline:
                process.kill()
            time.sleep(_POLL_SECONDS)


def _alive(process: psutil.Process) -> bool:
    if not process.is_running():
        return False
    # A dying Java process shows as a zombie while its other threads still hold the store's lock.
    return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1


def _cause(log: str) -> str:
    """The line of Java's output that best says what went wrong."""
    lines = re.findall(r"^Caused by: (.+)|ERROR (.+)", log, re.MULTILINE)
    line = "".join(lines[-1]) if lines else log.strip().rpartition("\n")[2] or "it said nothing"
    return line.strip().rstrip(".")[:400] + "."
