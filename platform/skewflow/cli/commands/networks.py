"""`ingest` and `networks`."""

from typing import Any

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.options import Files, files_argument, flags, name_option
from skewflow.cli.output import print_listing, print_result
from skewflow.display import cell_text
from skewflow.formats.options import ReadOptions


@command()
@files_argument("[FILE]", required=False)
@name_option
@click.option(
    "--onto",
    metavar="NETWORK",
    help="FILE has only changes to this stored network. Rows match by id, else by their ends, and "
    "others are added. `delete` in a column `action` removes an edge.",
)
@click.option(
    "--from-relationship",
    metavar="TYPE",
    help="In place of a file, the relationships of this type in your own Neo4j.",
)
@click.option(
    "--node-key",
    metavar="PROPERTY",
    help="With --from-relationship, the property that names each node. Default: name.",
)
@click.option(
    "--from-query",
    metavar="CYPHER",
    help="In place of a file, the rows of a query that returns source, target and capacity.",
)
@flags(ReadOptions)
def ingest(
    workspace: "skewflow.Workspace",
    network: Files | None,
    name: str | None,
    onto: str | None,
    from_relationship: str | None,
    node_key: str | None,
    from_query: str | None,
    as_json: bool,
    **keywords: Any,
) -> None:
    """Store FILE in Neo4j as a version of a network. The same content makes no new version.

    Several files, a pattern or a folder are the parts of one table.

    Example:
      skewflow ingest examples/backbone.csv --nodes examples/cities.csv
    """
    if [network, from_relationship, from_query].count(None) != 2:
        raise click.UsageError("Give one of FILE, --from-relationship and --from-query.")
    if node_key is not None and from_relationship is None:
        raise click.UsageError("--node-key goes with --from-relationship.")
    if onto is not None and network is None:
        raise click.UsageError("--onto goes with FILE.")
    if network is not None:
        version = workspace.ingest(network, name, onto=onto, **keywords)
    else:
        version = workspace.snapshot(
            name, relationship=from_relationship, node_key=node_key, query=from_query, **keywords
        )
    fields = {
        "network": version.network,
        "version": version.number,
        "kind": version.kind,
        "nodes": version.node_count,
        "edges": version.edge_count,
        "content_hash": version.content_hash,
        **{name: version.source[name] for name in ("notes", "files")},
        **({"base": base} if (base := version.source.get("base")) else {}),
    }
    size = f"{version.node_count:,} nodes, {version.edge_count:,} edges"
    lines = f"{version}: {version.kind}, {size}", *version.source["notes"]
    print_result(as_json, fields, "\n".join(map(cell_text, lines)))


@command()
@click.option("--all", "all_versions", is_flag=True, help="Every version, not only the current.")
def networks(workspace: "skewflow.Workspace", all_versions: bool, as_json: bool) -> None:
    """List the stored networks.

    Example:
      skewflow networks --all
    """
    frame = workspace.networks(all_versions)
    hidden = ["content_hash"] if all_versions else ["content_hash", "current"]
    if_empty = "No networks yet. Store one with `skewflow ingest FILE`."
    print_listing(frame, as_json, if_empty, *hidden)
