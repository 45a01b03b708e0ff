"""The versions of networks: finding them, and publishing a new one."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, ClassVar

import pandas as pd
import sqlalchemy as sa

from skewflow.catalogue.attempts import Attempt, Guard, unguarded
from skewflow.catalogue.database import Catalogue, now
from skewflow.catalogue.tables import FAILED, SUCCEEDED, Sort, networks, versions
from skewflow.errors import InputError, SkewflowError, flag

_LONGEST_NAME = 200
_NUMBERED = re.compile(r"(.+)@([0-9]{1,9})")
_CURRENT = sa.select(networks.c.current_number).where(networks.c.name == versions.c.network)
IS_CURRENT = versions.c.number == _CURRENT.scalar_subquery()


@dataclass(frozen=True)
class Version:
    """A stored network as it was at one time, which never changes. As text: `network@number`.

    `number` counts within the network, from 1. `id` is the `version_id` in the graph. `source`
    holds the `origin`, the `files` with their hashes, the `reading` options, the `notes`, and the
    `conventions` by which options read its columns. If a delta made it, those are the delta's, and
    `base` has the `version` that it changed, with its `content_hash`.
    """

    sort: ClassVar[Sort] = "version"

    network: str
    number: int
    kind: str
    node_count: int
    edge_count: int
    id: int = field(repr=False)
    key: str = field(repr=False)
    content_hash: str = field(repr=False)
    finished_at: datetime = field(repr=False)
    source: Mapping[str, Any] = field(repr=False, hash=False)

    def __str__(self) -> str:
        return f"{self.network}@{self.number}"


def check_name(name: str) -> str:
    """Return `name`, or raise `InputError` if a network may not have it."""
    if not name.strip() or not name.isprintable() or len(name) > _LONGEST_NAME:
        fault = f"must be 1 to {_LONGEST_NAME} printable characters"
    elif re.search(r"@\d+$", name):
        fault = "ends like a version number"
    else:
        return name
    raise InputError(
        f"The network name {name[:_LONGEST_NAME]!r} {fault}. Give another with {flag('name')}."
    )


def select_versions(connection: sa.Connection, *conditions: Any) -> list[Version]:
    """The published versions that meet `conditions`, by network and number."""
    columns = (versions.c[column.name] for column in fields(Version))
    chosen = sa.select(*columns).where(versions.c.state == SUCCEEDED, *conditions)
    return [Version(*row) for row in connection.execute(chosen.order_by("network", "number"))]


def list_versions(catalogue: Catalogue, *conditions: Any) -> list[Version]:
    with catalogue.connected() as connection:
        return select_versions(connection, *conditions)


def current_versions(catalogue: Catalogue, *conditions: Any) -> list[Version]:
    """For each network, the version with the content that was ingested last."""
    return list_versions(catalogue, IS_CURRENT, *conditions)


def find_version(catalogue: Catalogue, text: str) -> Version | None:
    """The version that `NAME@NUMBER` names, or the current one of `NAME`."""
    found = (list_versions if _NUMBERED.fullmatch(text) else current_versions)(
        catalogue, *named(text)
    )
    return found[0] if found else None


def named(text: str) -> list[sa.ColumnElement[bool]]:
    """The conditions for the version `NAME@NUMBER`, or for every version of `NAME`."""
    if not text.isprintable():
        return [sa.false()]
    if numbered := _NUMBERED.fullmatch(text):
        return [versions.c.network == numbered[1], versions.c.number == int(numbered[2])]
    return [versions.c.network == text]


def require_current(version: Version, connection: sa.Connection) -> None:
    """A `Guard` for what was made from `version`, and must not hide a later one."""
    if not select_versions(connection, versions.c.key == version.key, IS_CURRENT):
        raise SkewflowError(f"{version} is no longer the current version.")


def last_ingested(catalogue: Catalogue, version: Version) -> datetime:
    """When this content was last ingested, if it is the current one, and else when first."""
    chosen = sa.select(networks.c.ingested_at)
    chosen = chosen.filter_by(name=version.network, current_number=version.number)
    with catalogue.connected() as connection:
        return connection.scalar(chosen) or version.finished_at


def versions_with(catalogue: Catalogue, network: str, content_hash: str) -> list[Version]:
    return list_versions(catalogue, *_same(network, content_hash))


def make_current(connection: sa.Connection, version: Version, latest: Mapping[str, Any]) -> Version:
    """Make a version its network's current one, with the conventions in its `latest` source.

    The hash leaves those out, so the same content may come again under a heading of another unit.
    """
    source = {**version.source, **{key: latest[key] for key in latest.keys() & {"conventions"}}}
    own = versions.update().where(versions.c.key == version.key, versions.c.state == SUCCEEDED)
    if not connection.execute(own.values(source=source)).rowcount:
        raise SkewflowError(f"{version} was deleted meanwhile. Run this again.")
    row = networks.update().where(networks.c.name == version.network)
    connection.execute(row.values(current_number=version.number, ingested_at=now(connection)))
    return select_versions(connection, versions.c.key == version.key)[0]


def publish_version(
    catalogue: Catalogue, attempt: Attempt, lost: Collection[int], guard: Guard = unguarded
) -> Version:
    """Give the attempt its number, unless another published the same content first.

    Returns whichever version stands. The versions in `lost` are not in the graph, and do not count.
    """
    with catalogue.writing() as connection:
        guard(connection)
        row = connection.execute(versions.select().where(versions.c.id == attempt.id)).one()
        same = (*_same(row.network, row.content_hash), versions.c.id.not_in(lost))
        if select_versions(connection, *same):
            attempt.finish(connection, FAILED, error="The same content was stored meanwhile.")
        else:
            attempt.finish(connection, SUCCEEDED, number=_next_number(connection, row.network))
        version = select_versions(connection, *same)[0]
        return make_current(connection, version, row.source)


def _same(network: str, content_hash: str) -> tuple[sa.ColumnElement[bool], ...]:
    return versions.c.network == network, versions.c.content_hash == content_hash


def _next_number(connection: sa.Connection, network: str) -> int:
    named = networks.c.name == network
    last: int = connection.scalar(sa.select(networks.c.last_number).where(named)) or 0
    if last:
        connection.execute(networks.update().where(named).values(last_number=last + 1))
    else:
        connection.execute(networks.insert().values(name=network, last_number=1, current_number=1))
    return last + 1


def versions_frame(catalogue: Catalogue, all_versions: bool) -> pd.DataFrame:
    """A row for each network's current version, or for every version."""
    current = current_versions(catalogue)
    listed, ids = list_versions(catalogue) if all_versions else current, {v.id for v in current}
    columns = {
        "network": [version.network for version in listed],
        "version": [version.number for version in listed],
        "current": [version.id in ids for version in listed],
        "kind": [version.kind for version in listed],
        "nodes": [version.node_count for version in listed],
        "edges": [version.edge_count for version in listed],
        "created": [version.finished_at for version in listed],
        "origin": [version.source["origin"] for version in listed],
        "content_hash": [version.content_hash for version in listed],
    }
    return pd.DataFrame(columns)
