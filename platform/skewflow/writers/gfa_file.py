"""A solution as GFA 1.1: the network's segments and links, and a walk for each path."""

from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.network.amounts import Amounts
from skewflow.network.network import Network
from skewflow.results.columns import Lists, as_arrow
from skewflow.solving.solution import Solution
from skewflow.writers.attributes import Subject, node_use
from skewflow.writers.columns import in_batches, joined, write_cells
from skewflow_solver import IN, NO_SIDE, OUT, PathBatch

_SEGMENT_NAME = r"^[!-)+-;?-~][!-;=?-~]*$"
_NODE_TAGS = {"capacity": "\tcp:f:", "load": "\tld:f:"}
_CIGAR = r"^([0-9]+[MIDNSHPX=])+$"


def write_gfa(file: BinaryIO, subject: Subject) -> list[str]:
    if not isinstance(subject, Solution):
        raise InputError("GFA walks are the paths of a run. Give a run, or export as .csv.")
    network, batches = subject.network, subject.path_batches()
    _check(network)
    file.write(b"H\tVN:Z:1.1\n")
    lengths = _matching(network.node_columns.get("length"), r"^[0-9]+$", network.node_count)
    tags = joined("\tLN:i:", lengths).fill_null("")
    for name, column in node_use(subject).items():
        if isinstance(column, Amounts):
            tags = joined(tags, joined(_NODE_TAGS[name], column.text(None)).fill_null(""))
    for segments in in_batches({"name": network.names, "tags": tags}):
        write_cells(file, joined("S\t", segments["name"], "\t*", segments["tags"], "\n"))
    overlaps = _matching(network.edge_columns.get("overlap"), _CIGAR, network.edge_count)
    ends = {
        "source": network.names.take(network.source),
        "source_sign": pc.if_else(network.source_side == OUT, "\t+\t", "\t-\t"),
        "target": network.names.take(network.target),
        "target_sign": pc.if_else(network.target_side == IN, "\t+\t", "\t-\t"),
        "overlap": overlaps.fill_null("*"),
    }
    for links in in_batches(ends):
        write_cells(file, joined("L\t", *links.values(), "\n"))
    for batch in batches:
        number = pa.array(batch.first + np.arange(len(batch.amount))).cast(pa.string())
        amount = subject.amounts(batch.amount).text(None)
        walk = _walks(network, batch)
        write_cells(
            file, joined("W\tskewflow\t0\tpath", number, "\t*\t*\t", walk, "\tam:f:", amount, "\n")
        )
    return []


def _check(network: Network) -> None:
    if (network.source_side == NO_SIDE).any():
        raise InputError(
            f"{network.origin} is {network.kind}, and a GFA walk needs a side at both ends of "
            "every edge. Export the paths as .csv."
        )
    fits = pc.match_substring_regex(network.names, _SEGMENT_NAME)
    if unfit := network.names.filter(pc.invert(fits))[:1].to_pylist():
        raise InputError(
            f"{network.origin}: {unfit[0][:60]!r} cannot name a segment in a GFA walk, which takes "
            "printable ASCII with no space, < or >, and no * or = first. Export the paths as .csv."
        )


def _walks(network: Network, batch: PathBatch) -> pa.Array:
    """Each path as a GFA walk, such as `>a<b`.

    A segment is read forward when the path enters it by `IN`, or starts from it by `OUT`.
    """
    source_side, target_side = network.source_side[batch.edges], network.target_side[batch.edges]
    entered = np.where(batch.backward, source_side, target_side)
    left = np.where(batch.backward, target_side, source_side)
    starts = batch.first_edge[:-1]
    forward = np.insert(entered == IN, starts, left[starts] == OUT)
    steps = joined(pc.if_else(forward, ">", "<"), network.names.take(batch.nodes))
    return pc.binary_join(as_arrow(Lists(steps, batch.first_node)), "")


def _matching(cells: "pa.Array | None", pattern: str, count: int) -> pa.Array:
    """The cells that fit `pattern`, and null for the rest."""
    if cells is None:
        return pa.nulls(count, pa.string())
    return pc.if_else(pc.match_substring_regex(cells, pattern), cells, None)
