"""The sorts of rows that hang from a root. Writing, reading and backups all follow from these."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from skewflow_solver import IN, NO_SIDE, OUT

SIDE_NAMES = {NO_SIDE: None, IN: "in", OUT: "out"}


class Numbered(NamedTuple):
    """Nodes that are numbered from 0, and indexed by that and by the id of the root they hang from.

    `owner` is the property that holds that id, and `link` the relationship from the root.
    """

    label: str
    owner: str
    link: str

    def in_range(self, variable: str, first: str, stop: str) -> str:
        """Match some by their index, though the planner may have seen only an empty graph.

        A node of the user's own that has the same label and properties matches too.
        """
        node = f"{variable}:{self.label}"
        return (
            f"MATCH ({node}) USING INDEX SEEK {node}({self.owner}, number) WHERE "
            f"{variable}.{self.owner} = ${self.owner} AND {first} <= {variable}.number < {stop}"
        )

    def is_ours(self, variable: str) -> str:
        """A condition that tells these nodes from the user's own."""
        return f"EXISTS {{ ({variable})<-[:{self.link}]-(:SkewflowRoot) }}"


NETWORK_NODE = Numbered("NetworkNode", "version_id", "HAS_NODE")
RUN_TERMINAL = Numbered("RunTerminal", "run_id", "HAS_TERMINAL")
PATH = Numbered("Path", "run_id", "HAS_PATH")


@dataclass(frozen=True, eq=False)
class Part:
    """One sort of row under a root, such as its paths. Backups hold its name and its columns.

    A row is a relationship of the type `link`, from its `source` or else from the root. If it has a
    `label`, the relationship leads to a new node, and that is the row. The columns `source`,
    `target` and `node` of a row with no label are the numbers of its ends, `among` those nodes,
    unless the target is one of the nodes that it leads `to`. The column `others` is a map of
    further properties. Every other column is a property.

    A row that has an `owner` holds the root's id in that property.
    """

    name: str
    link: str
    heading: str
    label: str | None = None
    among: Numbered | None = None
    owner: str | None = None
    to: Numbered | None = None

    @property
    def columns(self) -> list[str]:
        return self.heading.split()

    @property
    def ends(self) -> list[str]:
        return [c for c in self.columns if c in ("source", "target", "node") and not self.label]

    @property
    def properties(self) -> list[str]:
        return [c for c in self.columns if c not in (*self.ends, "others")]

    @property
    def keys(self) -> list[str]:
        """The names of the properties that are ours, and so are never among the `others`."""
        return [*self.properties, *filter(None, [self.owner])]

    @property
    def hangs_from_root(self) -> bool:
        return "source" not in self.ends

    def pattern(self, *properties: str) -> str:
        """A row as a Cypher pattern, which names it `row` and its ends as their columns."""
        listed = [f"{self.owner}: ${self.owner}", *properties] if self.owner else properties
        row = f"row:{self.label or self.link} {{{', '.join(listed)}}}"
        if self.label:
            return f"(root)-[:{self.link}]->({row})"
        return f"(root)-[{row}]->(node)" if self.hangs_from_root else f"(source)-[{row}]->(target)"


def _numbered(name: str, nodes: Numbered, heading: str) -> Part:
    return Part(name, nodes.link, heading, nodes.label, nodes, nodes.owner)


NODES = _numbered("nodes", NETWORK_NODE, "number name others")
EDGES = Part(
    "edges",
    "EDGE",
    "number source target capacity capacity_units source_side target_side others",
    among=NETWORK_NODE,
)

TERMINALS = _numbered(
    "terminals",
    RUN_TERMINAL,
    "number name nodes amount amount_units cut_capacity cut_capacity_exact cut_nodes cut_edges "
    "cut_sources cut_targets",
)
LENGTHS = Part("edge lengths", "HAS_LENGTHS", "first_edge lengths", "EdgeLengths")
PATHS = _numbered("paths", PATH, "number amount amount_units source target nodes edges backward")
PAIRS = Part(
    "terminal pairs", "EXCHANGES", "source target amount amount_units paths", among=RUN_TERMINAL
)
VISITS = Part("visited nodes", "VISITS", "node amount amount_units paths", among=NETWORK_NODE)
FLOWS = Part(
    "edge loads",
    "FLOW",
    "edge source target load load_units capacity saturated paths id utilisation",
    among=NETWORK_NODE,
    owner="run_id",
)
PLACES = Part("terminals' nodes", "AT", "source target", among=RUN_TERMINAL, to=NETWORK_NODE)
STOPS = Part("paths' nodes", "THROUGH", "source target step", among=PATH, to=NETWORK_NODE)
STEPS = Part(
    "steps", "STEP", "source target path step edge amount", among=NETWORK_NODE, owner="run_id"
)

COST_LENGTHS = Part("lengths for the cost", "HAS_COST_LENGTHS", LENGTHS.heading, "EdgeLengths")
DEMANDS = Part(
    "demands",
    "DEMANDS",
    "source target demand demand_units amount amount_units shortfall shortfall_exact short",
    among=RUN_TERMINAL,
)
CAPS = Part(
    "node capacities",
    "CAPS",
    "node capacity capacity_exact load load_units saturated",
    among=NETWORK_NODE,
)
LIMITS = Part(
    "limits",
    "HAS_LIMIT",
    "number edge source target node capacity capacity_exact share",
    "RunLimit",
)

# Only a run with demands, node capacities or costs has rows of these.
PLANNING_PARTS = (COST_LENGTHS, DEMANDS, CAPS, LIMITS)
# These are whole only in a run that `has_steps`.
STEP_PARTS = (STOPS, STEPS)
# What the backups of some earlier release lack.
LATER_PARTS = (*PLANNING_PARTS, PLACES, *STEP_PARTS)
LATER_COLUMNS = {FLOWS: ("id", "utilisation")}

# In the order of writing.
PARTS = {
    "version": (NODES, EDGES),
    "run": (TERMINALS, LENGTHS, PATHS, PAIRS, VISITS, FLOWS, *LATER_PARTS),
}


def parts_under(root: Mapping[str, Any]) -> list[Part]:
    """The parts that a version's or a run's root has whole."""
    parts = PARTS["run" if "version_id" in root else "version"]
    return [part for part in parts if part not in STEP_PARTS or root.get("has_steps")]
