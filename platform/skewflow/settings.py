"""Where the stores are: from arguments, else from `SKEWFLOW_*` variables, else the defaults."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

import platformdirs


@dataclass(frozen=True)
class Neo4jAddress:
    """How to reach a Neo4j server. `uri` never holds the password."""

    uri: str
    user: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    database: str | None = None


@dataclass(frozen=True)
class Settings:
    """Where the two stores are.

    With no `neo4j`, a private server runs under `home`; with no `catalogue_url`, SQLite.
    """

    home: Path
    neo4j: Neo4jAddress | None = None
    catalogue_url: str | None = field(default=None, repr=False)


def setting(name: str, given: str | os.PathLike[str] | None = None) -> str | None:
    """What was given, else the variable `SKEWFLOW_<name>`. Empty text counts as nothing."""
    return os.fspath(given) if given else os.environ.get(f"SKEWFLOW_{name}") or None


def read_settings(
    home: str | os.PathLike[str] | None = None,
    neo4j_uri: str | None = None,
    neo4j_user: str | None = None,
    neo4j_password: str | None = None,
    neo4j_database: str | None = None,
    catalogue_url: str | None = None,
) -> Settings:
    folder = setting("HOME", home) or platformdirs.user_data_path("skewflow")
    address = None
    if uri := setting("NEO4J_URI", neo4j_uri):
        scheme, _, rest = uri.strip().partition("://") if "://" in uri else ("bolt", "", uri)
        login, _, host = rest.rpartition("@")
        user, _, password = map(unquote, login.partition(":"))
        address = Neo4jAddress(
            f"{scheme}://{host}",
            setting("NEO4J_USER", neo4j_user or user) or "neo4j",
            setting("NEO4J_PASSWORD", neo4j_password or password),
            setting("NEO4J_DATABASE", neo4j_database),
        )
    return Settings(
        Path(folder).expanduser().resolve(), address, setting("CATALOGUE_URL", catalogue_url)
    )
