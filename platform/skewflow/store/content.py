"""The hash that a version is known by. Catalogues hold it, so its definition must never change.

It covers what a network means and every cell in order, but not how the source was laid out, named
or cut into batches.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.network.batches import Meaning
from skewflow.store.spool import Spool


def content_hash(spool: Spool) -> str:
    digests: defaultdict[str, Any] = defaultdict(hashlib.sha256)

    def add_text(prefix: str, columns: Mapping[str, pa.Array]) -> None:
        for name, cells in columns.items():
            lengths = pc.binary_length(cells).fill_null(-1)
            digests[f"{prefix} lengths {name}"].update(np.array(lengths, "<i8"))
            digests[f"{prefix} text {name}"].update("".join(cells.drop_null().to_pylist()).encode())

    for edges in spool.edges():
        for name in ("source", "target", "source_side", "target_side", "capacity"):
            digests[name].update(np.array(getattr(edges, name), "<i8"))
        add_text("edge", edges.columns)
    for nodes in spool.nodes():
        add_text("names", {"": nodes.name})
        add_text("node", nodes.columns)
    columns = sorted((name, digest.hexdigest()) for name, digest in digests.items())
    whole = [meaning_to_json(spool.meaning), spool.decimals, columns]
    return hashlib.sha256(json.dumps(whole).encode()).hexdigest()


def meaning_to_json(meaning: Meaning) -> dict[str, Any]:
    return {
        "kind": meaning.kind,
        "terminals": list(meaning.terminals.items()),
        "one_way": meaning.one_way,
        "closed": meaning.closed,
    }


def meaning_from_json(data: Mapping[str, Any]) -> Meaning:
    terminals = {name: tuple(nodes) for name, nodes in data["terminals"]}
    return Meaning(data["kind"], terminals, data["one_way"], tuple(data["closed"]))
