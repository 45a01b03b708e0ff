"""Whether Neo4j is up, and how to reach it."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from skewflow.errors import SkewflowError
from skewflow.server.private import PrivateServer
from skewflow.settings import Settings
from skewflow.store.graph import Graph


@dataclass(frozen=True)
class ServerStatus:
    """Whether Neo4j is up, and how to reach it.

    `pid` and `password_file` are a running private server's, as is the address of any `browser`.
    `error` is a configured one's.
    """

    private: bool
    running: bool
    home: Path
    uri: str | None = None
    user: str | None = None
    pid: int | None = None
    password_file: Path | None = None
    error: str | None = None
    browser: str | None = None

    def __str__(self) -> str:
        if not self.private:
            return self.error or f"The configured Neo4j answers at {self.uri}."
        if not self.running:
            return f"The private Neo4j under {self.home} is not running."
        lines = [
            f"The private Neo4j is running at {self.uri} (process {self.pid}).",
            f"The user is {self.user}, and the password is in {self.password_file}.",
            self.browser and f"Open Neo4j Browser at {self.browser} and log in with those two.",
        ]
        return "\n".join(filter(None, lines))


def server_status(settings: Settings) -> ServerStatus:
    home, address = settings.home, settings.neo4j
    if address is None:
        server = PrivateServer(home)
        if process := server.process():
            return ServerStatus(
                private=True,
                running=True,
                home=home,
                uri=server.uri,
                user="neo4j",
                pid=process.pid,
                password_file=server.password_file,
                browser=server.browser,
            )
        return ServerStatus(True, False, home)
    with closing(Graph(address)) as graph:
        try:
            graph.rows("RETURN 1")
        except SkewflowError as error:
            return ServerStatus(False, False, home, address.uri, address.user, error=str(error))
    return ServerStatus(False, True, home, address.uri, address.user)
