"""The connection to Neo4j: a host that falls silent, and reads that follow writes."""

import logging
from contextlib import closing
from dataclasses import replace
from urllib.parse import urlsplit

import pytest

from skewflow.errors import SkewflowError
from skewflow.store import graph as connection
from tests.support.proxy import Proxy


def test_the_time_spent_waiting_for_a_silent_host_counts(neo4j_address, monkeypatch):
    for name, seconds in (("PATIENCE", 1), ("_CONNECTING", 0.6), ("_IDLE", 0)):
        monkeypatch.setattr(connection, f"{name}_SECONDS", seconds)
    with closing(Proxy(urlsplit(neo4j_address.uri).port)) as proxy:
        address = replace(neo4j_address, uri=f"bolt://127.0.0.1:{proxy.port}")
        with closing(connection.Graph(address)) as graph:
            graph._reached = True  # so that a slow first answer is waited for
            assert graph.rows("RETURN 1")[0][0] == 1
            proxy.fall_silent()
            with pytest.raises(SkewflowError, match="does not answer"):
                graph.rows("RETURN 1")
    assert 1 <= proxy.unanswered <= 3  # The pauses alone would allow six tries.


def test_a_query_waits_for_the_leaders_last_write(workspace, stores, caplog):
    stores.reconcile()
    with caplog.at_level(logging.DEBUG, "neo4j"):
        workspace.query("RETURN 1")
    [begun] = [line for line in caplog.messages if "BEGIN" in line and "'mode': 'r'" in line]
    assert "'bookmarks': ['" in begun
