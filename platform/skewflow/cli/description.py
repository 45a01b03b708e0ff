"""What `skewflow check` says to a person."""

from skewflow.analysis.describing import Description
from skewflow.display import cell_text
from skewflow.network.spelling import listing
from skewflow.results.explain import METHODS


def description_text(network: Description) -> str:
    unlimited = f" ({network.unlimited_edges:,} unlimited)" if network.unlimited_edges else ""
    search = (
        "The answer will be the proved maximum."
        if network.exact
        else "If a gap to the bound remains, a search follows within --time-limit."
    )
    facts = {
        "Kind": network.kind,
        "Nodes": f"{network.nodes:,}",
        "Edges": f"{network.edges:,}{unlimited}",
        "Terminals": f"{network.terminals:,}" if network.terminals else "none; give --terminals",
        "Components": f"{network.components:,}",
        "Unbalanced nodes": _counted(network.unbalanced_nodes),
        "Isolated terminals": _counted(network.isolated_terminals),
        "Method": f"{METHODS[network.method]}. {search}",
        "Memory": f"about {network.memory / 10**9:.1f} GB",
    }
    lines = [network.origin, *network.notes, "", *(f"{k + ':':<20}{v}" for k, v in facts.items())]
    return "\n".join(map(cell_text, lines))


def _counted(names: list[str]) -> str:
    return f"{len(names):,}: {listing(names)}" if names else "none"
