"""The Cypher that writes a run's rows, and reads them back for checking."""

from skewflow.store.parts import Part, seek


def _terminal(variable: str, number: str) -> str:
    return (
        f"MATCH ({variable}:RunTerminal {{run_id: $id, number: {number}}}) "
        f"USING INDEX SEEK {variable}:RunTerminal(run_id, number)"
    )


PATHS = Part(
    "paths",
    write="""
    UNWIND range(0, size($number) - 1) AS i
    CREATE (root)-[:HAS_PATH]->(:Path {
        run_id: $id, number: $number[i], amount: $amount[i], amount_units: $amount_units[i],
        source: $source[i], target: $target[i],
        nodes: $nodes[i], edges: $edges[i], backward: $backward[i]
    })
    RETURN count(*)""",
    read="""
    MATCH (root)-[:HAS_PATH]->(p:Path)
    RETURN CASE p.run_id WHEN $id THEN p.number END, p.amount, p.amount_units, p.source, p.target,
        p.nodes, p.edges, p.backward""",
)

VISITS = Part(
    "visited nodes",
    write=f"""
    WITH root, root.version_id AS version_id
    UNWIND range(0, size($node) - 1) AS i
    {seek("n", "version_id", "$node[i]")}
    CREATE (root)-[:VISITS {{
        amount: $amount[i], amount_units: $amount_units[i], paths: $paths[i]
    }}]->(n)
    RETURN count(*)""",
    read="MATCH (root)-[v:VISITS]->(n) RETURN n.number, v.amount, v.amount_units, v.paths",
)

FLOWS = Part(
    "edge loads",
    write=f"""
    WITH root.version_id AS version_id
    UNWIND range(0, size($edge) - 1) AS i
    {seek("a", "version_id", "$source[i]")}
    {seek("b", "version_id", "$target[i]")}
    CREATE (a)-[:FLOW {{
        run_id: $id, edge: $edge[i], load: $load[i], load_units: $load_units[i],
        capacity: $capacity[i], saturated: $saturated[i], paths: $paths[i]
    }}]->(b)
    RETURN count(*)""",
    read="""
    MATCH (root)-[:VISITS]->(a)-[f:FLOW {run_id: $id}]->(b)
    RETURN f.edge, a.number, b.number, f.load, f.load_units, f.capacity, f.saturated, f.paths""",
)

TERMINALS = Part(
    "terminals",
    write="""
    UNWIND range(0, size($number) - 1) AS i
    CREATE (root)-[:HAS_TERMINAL]->(:RunTerminal {
        run_id: $id, number: $number[i], name: $name[i], nodes: $nodes[i],
        amount: $amount[i], amount_units: $amount_units[i],
        cut_capacity: $cut_capacity[i], cut_capacity_exact: $cut_capacity_exact[i],
        cut_nodes: $cut_nodes[i], cut_edges: $cut_edges[i],
        cut_sources: $cut_sources[i], cut_targets: $cut_targets[i]
    })
    RETURN count(*)""",
    read="""
    MATCH (root)-[:HAS_TERMINAL]->(t:RunTerminal)
    RETURN t.number, t.name, t.nodes, t.amount, t.amount_units, t.cut_capacity,
        t.cut_capacity_exact, t.cut_nodes, t.cut_edges, t.cut_sources, t.cut_targets""",
)

PAIRS = Part(
    "terminal pairs",
    write=f"""
    UNWIND range(0, size($source) - 1) AS i
    {_terminal("s", "$source[i]")}
    {_terminal("t", "$target[i]")}
    CREATE (s)-[:EXCHANGES {{
        amount: $amount[i], amount_units: $amount_units[i], paths: $paths[i]
    }}]->(t)
    RETURN count(*)""",
    read="""
    MATCH (root)-[:HAS_TERMINAL]->(s)-[x:EXCHANGES]->(t)
    RETURN s.number, t.number, x.amount, x.amount_units, x.paths""",
)


def _lengths(name: str, link: str) -> Part:
    return Part(
        name,
        write=f"""
        UNWIND range(0, size($first_edge) - 1) AS i
        CREATE (root)-[:{link}]->(:EdgeLengths {{first_edge: $first_edge[i], lengths: $lengths[i]}})
        RETURN count(*)""",
        read=f"MATCH (root)-[:{link}]->(l) RETURN l.first_edge, l.lengths ORDER BY l.first_edge",
    )


LENGTHS = _lengths("edge lengths", "HAS_LENGTHS")

COST_LENGTHS = _lengths("lengths for the cost", "HAS_COST_LENGTHS")

DEMANDS = Part(
    "demands",
    write=f"""
    UNWIND range(0, size($source) - 1) AS i
    {_terminal("s", "$source[i]")}
    {_terminal("t", "$target[i]")}
    CREATE (s)-[:DEMANDS {{
        demand: $demand[i], demand_units: $demand_units[i],
        amount: $amount[i], amount_units: $amount_units[i],
        shortfall: $shortfall[i], shortfall_exact: $shortfall_exact[i], short: $short[i]
    }}]->(t)
    RETURN count(*)""",
    read="""
    MATCH (root)-[:HAS_TERMINAL]->(s)-[d:DEMANDS]->(t)
    RETURN s.number, CASE t.run_id WHEN $id THEN t.number END, d.demand, d.demand_units,
        d.amount, d.amount_units, d.shortfall, d.shortfall_exact, d.short""",
)

CAPS = Part(
    "node capacities",
    write=f"""
    WITH root, root.version_id AS version_id
    UNWIND range(0, size($node) - 1) AS i
    {seek("n", "version_id", "$node[i]")}
    CREATE (root)-[:CAPS {{
        capacity: $capacity[i], capacity_exact: $capacity_exact[i],
        load: $load[i], load_units: $load_units[i], saturated: $saturated[i]
    }}]->(n)
    RETURN count(*)""",
    read="""
    MATCH (root)-[c:CAPS]->(n)
    RETURN n.number, c.capacity, c.capacity_exact, c.load, c.load_units, c.saturated""",
)

LIMITS = Part(
    "limits",
    write="""
    UNWIND range(0, size($number) - 1) AS i
    CREATE (root)-[:HAS_LIMIT]->(:RunLimit {
        number: $number[i], edge: $edge[i], source: $source[i], target: $target[i], node: $node[i],
        capacity: $capacity[i], capacity_exact: $capacity_exact[i], share: $share[i]
    })
    RETURN count(*)""",
    read="""
    MATCH (root)-[:HAS_LIMIT]->(l:RunLimit)
    RETURN l.number, l.edge, l.source, l.target, l.node, l.capacity, l.capacity_exact, l.share""",
)

# Only a run with demands, node capacities or costs has rows of these.
PLANNING_PARTS = (COST_LENGTHS, DEMANDS, CAPS, LIMITS)

# In the order of writing.
RUN_PARTS = (TERMINALS, LENGTHS, PATHS, PAIRS, VISITS, FLOWS, *PLANNING_PARTS)
