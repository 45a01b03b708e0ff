"""Real servers for the tests: in containers when a Docker engine answers, else local processes."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from skewflow.pytest_plugin import docker_answers

QUICK_JAVA = " ".join(
    [
        # These servers do too little work for Java's optimising compiler to pay for itself.
        "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=200m",
        # The jars' checksums are known, so their classes need no second look as they load.
        "-XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote",
        # Only Linux has huge pages.
        "-XX:+IgnoreUnrecognizedVMOptions -XX:+UseTransparentHugePages",
    ]
)

# Planning a query costs far more than running it on a test's graph. Neo4j would plan it again for
# each length of list, and whenever the graph's size has changed by much, as it does with each test.
KEPT_PLANS = """\
dbms.cypher.min_replan_interval=1h
internal.cypher.use_parameter_size=false
"""


@contextmanager
def postgres_server():
    """Yield the URL of a server's first database."""
    if docker_answers():
        from testcontainers.community.postgres import PostgresContainer

        password = secrets.token_hex(12)
        with PostgresContainer("postgres:17", password=password, driver=None) as server:
            yield server.get_connection_url()
    else:
        with local_postgres() as server:
            yield server.url


class LocalPostgres:
    """A PostgreSQL from this machine's binaries, which a test may crash and start again."""

    def __init__(self, folder):
        self.folder, self.port = folder, unused_port()
        password = secrets.token_hex(12)
        self.url = f"postgresql://tester:{password}@127.0.0.1:{self.port}/postgres"
        (folder / "password").write_text(password)
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        if self._user:
            for path in (folder, folder / "password"):
                shutil.chown(path, self._user)
        login = ["--username=tester", "--pwfile=password", "--auth=scram-sha-256"]
        self._run("initdb", *login, "--encoding=UTF8", "--no-locale", "--no-sync")

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -c unix_socket_directories= -c fsync=off"
        self._run("pg_ctl", "start", "--wait", "--log=log", f"--options={options}")

    def crash(self):
        """End the server with no checkpoint, so that the next start must recover."""
        if (self.folder / "data" / "postmaster.pid").exists():
            self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def _run(self, program, *arguments):
        command = [_postgres_program(program), "--pgdata", self.folder / "data", *arguments]
        done = subprocess.run(
            command, cwd=self.folder, user=self._user, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr


@contextmanager
def local_postgres():
    # Not under pytest's folder, which only its owner may enter.
    with tempfile.TemporaryDirectory(prefix="skewflow-postgres-") as folder:
        server = LocalPostgres(Path(folder))
        try:
            server.start()
            yield server
        finally:
            server.crash()


def unused_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _postgres_program(name):
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default="")
    assert found, f"The tests need a Docker engine, or PostgreSQL's {name}. Install PostgreSQL."
    return found
