"""Asking the graph a question in Cypher."""

import logging
from collections.abc import Mapping
from typing import Any

import pandas as pd

from skewflow.catalogue.runs import latest_run
from skewflow.runs.stores import MissingError, Stores
from skewflow.store.querying import query_frame


def query(stores: Stores, cypher: str, parameters: Mapping[str, Any]) -> pd.DataFrame:
    """The rows of a read-only query, with a warning if this seems to be the wrong graph."""
    stores.reconcile()
    try:
        if run := latest_run(stores.catalogue):
            stores.root(run)
    except MissingError as error:
        logging.getLogger("skewflow").warning("%s", error)
    return query_frame(stores.graph, cypher, parameters)
