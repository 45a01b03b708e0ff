"""The Cypher of the ready-made questions. People paste it, so it uses the documented schema only.

A column `NAME_units` or `NAME_exact` is the exact form of the column `NAME`. The user's own nodes
may have any of our labels, so whatever an index finds must also hang from a `SkewflowRoot`.
"""

from textwrap import indent

from skewflow.store.schema import NETWORK_NODE, PATH

_RUN = "MATCH (r:Run:SkewflowRoot {id: $run}) WITH r LIMIT 1"


def _path(number: str) -> str:
    return (
        f"MATCH (p:Path {{run_id: r.id, number: {number}}})\n"
        f"  USING INDEX SEEK p:Path(run_id, number) WHERE {PATH.is_ours('p')}"
    )


_PATHS = f"""\
{_path("number")}
RETURN p.number AS path, p.source AS source, p.target AS target, p.amount AS amount,
       p.amount_units AS amount_units, p.nodes AS nodes, p.edges AS edges
ORDER BY amount_units DESC, path"""
_SHARE = """\
RETURN n.name AS node, coalesce(v.amount, 0) AS amount, coalesce(v.amount_units, 0) AS amount_units,
       coalesce(toFloat(v.amount) / r.value, 0.0) AS share, coalesce(size(v.paths), 0) AS paths"""


def _node(variable: str, name: str) -> str:
    return (
        f"MATCH ({variable}:NetworkNode {{version_id: r.version_id, name: {name}}})\n"
        f"  USING INDEX SEEK {variable}:NetworkNode(version_id, name)\n"
        f"  WHERE {NETWORK_NODE.is_ours(variable)}"
    )


def _along(flow: str) -> str:
    return f"""\
{_RUN}
{_node("a", "$one")}
WITH r, a LIMIT 1
MATCH (a)-[f:FLOW {flow}]-(b) WHERE b.name = $other
UNWIND f.paths AS number
WITH DISTINCT r, number
{_PATHS}"""


PATHS_BETWEEN = f"""\
{_RUN}
MATCH (r)-[:HAS_TERMINAL]->(s {{name: $one}})-[x:EXCHANGES]-(t {{name: $other}})
UNWIND x.paths AS number
{_PATHS}"""

PATHS_THROUGH = f"""\
{_RUN}
{_node("n", "$node")}
MATCH (r)-[v:VISITS]->(n)
UNWIND v.paths AS number
{_PATHS}"""

PATHS_ALONG_ENDS = _along("{run_id: r.id}")
PATHS_ALONG_EDGE = _along("{run_id: r.id, edge: $edge}")

BUSIEST_EDGES = f"""\
{_RUN}
MATCH (r)-[:VISITS]->(a)-[f:FLOW {{run_id: r.id}}]->(b)
WITH a, f, b ORDER BY f.load_units DESC, f.edge LIMIT $limit
MATCH (a)-[e:EDGE {{number: f.edge}}]->(b)
RETURN f.edge AS edge, a.name AS source, b.name AS target, f.load AS load,
       f.load_units AS load_units, e.capacity AS capacity, e.capacity_units AS capacity_units,
       f.saturated AS saturated, size(f.paths) AS paths,
       toFloat(f.load) / e.capacity AS utilisation
ORDER BY load_units DESC, edge"""


def _cuts(terminal: str) -> str:
    return f"""\
{_RUN}
MATCH (r)-[:HAS_TERMINAL]->({terminal})
UNWIND CASE size(t.cut_edges) WHEN 0 THEN [null] ELSE range(0, size(t.cut_edges) - 1) END AS i
WITH r, t, t.cut_edges[i] AS edge, t.cut_sources[i] AS source, t.cut_targets[i] AS target
OPTIONAL {_node("a", "source")}
OPTIONAL MATCH (a)-[e:EDGE {{number: edge}}]->()
RETURN t.name AS terminal, t.cut_capacity AS cut_capacity,
       t.cut_capacity_exact AS cut_capacity_exact, edge, source, target,
       e.capacity AS capacity, e.capacity_units AS capacity_units
ORDER BY t.number, edge"""


CUTS = _cuts("t")
ONE_CUT = _cuts("t {name: $terminal}")

ONE_SHARE = f"""\
{_RUN}
{_node("n", "$node")}
OPTIONAL MATCH (r)-[v:VISITS]->(n)
{_SHARE}"""

# With no demands, a terminal's node is an end of every path that visits it. That tells it in any
# such run, whereas format 1 may list a terminal's nodes by label, or without their mates.
LARGEST_SHARES = f"""\
{_RUN}
MATCH (r)-[v:VISITS]->(n)
WITH r, v, n, v.amount_units AS units, n.number AS place ORDER BY units DESC, place
CALL (r, v) {{
{indent(_path("v.paths[0]"), "  ")}
  RETURN [p.nodes[0], p.nodes[-1]] AS ends
}}
WITH r, v, n, units, place WHERE NOT n.name IN ends
WITH r, v, n ORDER BY units DESC, place LIMIT $limit
{_SHARE}
ORDER BY amount_units DESC, n.number"""

LARGEST_SHARES_WITH_DEMANDS = f"""\
{_RUN}
MATCH (r)-[:HAS_TERMINAL]->(t)
UNWIND t.nodes AS name
WITH r, collect(name) AS terminal_nodes
MATCH (r)-[v:VISITS]->(n) WHERE NOT n.name IN terminal_nodes
WITH r, v, n ORDER BY v.amount_units DESC, n.number LIMIT $limit
{_SHARE}
ORDER BY amount_units DESC, n.number"""

DEMANDS = f"""\
{_RUN}
MATCH (r)-[:HAS_TERMINAL]->(s)-[d:DEMANDS]->(t)
RETURN s.name AS source, t.name AS target, d.demand AS demand, d.demand_units AS demand_units,
       d.amount AS amount, d.amount_units AS amount_units,
       d.shortfall AS shortfall, d.shortfall_exact AS shortfall_exact
ORDER BY shortfall DESC, demand DESC, s.number, t.number"""

NODES = f"""\
{_RUN}
MATCH (r)-[c:CAPS]->(n)
RETURN n.name AS node, c.capacity AS capacity, c.capacity_exact AS capacity_exact,
       c.load AS load, c.load_units AS load_units, c.saturated AS saturated
ORDER BY CASE WHEN load > 0 THEN toFloat(load) / capacity ELSE 0 END DESC, n.number"""

LIMITS = f"""\
{_RUN}
MATCH (r)-[:HAS_LIMIT]->(l)
RETURN l.edge AS edge, l.source AS source, l.target AS target, l.node AS node,
       l.capacity AS capacity, l.capacity_exact AS capacity_exact, l.share AS share
ORDER BY l.number"""

ONE_PATH = f"""\
{_RUN}
{_path("$path")}
UNWIND range(0, size(p.edges) - 1) AS step
WITH r, p, step, p.nodes[step] AS name, p.edges[step] AS number
{_node("leaves", "name")}
MATCH (leaves)-[edge:EDGE {{number: number}}]-(enters)
RETURN step, leaves, edge, enters, p.amount AS amount, p.amount_units AS amount_units
ORDER BY step"""


def _history(amounts: str) -> str:
    """A row for each run. `amounts` gives its `found` count, `amount` and `amount_units`."""
    return f"""\
MATCH (r:Run:SkewflowRoot)-[:SOLVES]->(v) WHERE r.id IN $runs
{amounts}
RETURN r.id AS run, r.version AS version, r.created AS created,
       CASE WHEN found > 0 THEN amount END AS amount,
       CASE WHEN found > 0 THEN amount_units END AS amount_units, r.scale AS scale
ORDER BY run"""


def _loads(edges: str) -> str:
    """The `edges`, as `(a)-[e]->(b)`, are found once for each version."""
    return _history(f"""\
WITH v, collect(r) AS runs
CALL (v) {{
{indent(edges, "  ")}
  RETURN collect(DISTINCT e) AS edges
}}
UNWIND runs AS r
CALL (r, edges) {{
  UNWIND edges AS e
  WITH r, e, startNode(e) AS a, endNode(e) AS b
  OPTIONAL MATCH (a)-[f:FLOW {{run_id: r.id, edge: e.number}}]->(b)
  RETURN count(e) AS found, sum(f.load) AS amount, sum(f.load_units) AS amount_units
}}""")


HISTORY_BY_ID = _loads("MATCH (v)-[:HAS_NODE]->()-[e:EDGE {id: $id}]->()")
HISTORY_BY_ENDS = _loads(f"""\
MATCH (a:NetworkNode {{version_id: v.id, name: $one}})
  USING INDEX SEEK a:NetworkNode(version_id, name) WHERE {NETWORK_NODE.is_ours("a")}
MATCH (a)-[e:EDGE]-({{name: $other}})""")
HISTORY_BETWEEN = _history("""\
CALL (r) {
  MATCH (r)-[:HAS_TERMINAL]->(s) WHERE s.name = $one OR s.nodes = [$one]
  MATCH (r)-[:HAS_TERMINAL]->(t) WHERE t.name = $other OR t.nodes = [$other]
  OPTIONAL MATCH (s)-[x:EXCHANGES]-(t)
  RETURN count(*) AS found, sum(x.amount) AS amount, sum(x.amount_units) AS amount_units
}""")

# What follows finds what a question names, so that a slip gets a message and not an empty table.

FIND_NODE = f"{_RUN}\n{_node('n', '$node')}\nRETURN n.name"

TERMINALS = f"{_RUN}\nMATCH (r)-[:HAS_TERMINAL]->(t) RETURN t.name, t.nodes ORDER BY t.number"

FIND_ENDS = f"""\
{_RUN}
{_node("a", "$one")}
WITH a LIMIT 1
MATCH (a)-[e:EDGE]-(b) WHERE b.name = $other
RETURN e.number LIMIT 1"""

FIND_EDGE = """\
MATCH (v:NetworkVersion:SkewflowRoot {id: $version}) WITH v LIMIT 1
MATCH (v)-[:HAS_NODE]->(a)-[e:EDGE]->(b) WHERE e[$property] = $value
RETURN e.number, a.name, b.name LIMIT $limit"""
