"""The queries of docs/schema.md give what the solution's own frames say."""

from tests.support.schema_page import PAGE_QUERIES, check_first_queries
from tests.support.stores import BACKBONE, CAPITALS, chain

NEWEST = "MATCH (r:Run) WITH r ORDER BY r.id DESC LIMIT 1"
QUERIES = [
    query.replace(NEWEST, "MATCH (r:Run {id: $run}) WITH r LIMIT 1") for query in PAGE_QUERIES[5:]
]


def rows(frame, *columns):
    return sorted(frame[list(columns)].itertuples(index=False, name=None))


def test_the_first_queries_answer_their_questions(workspace):
    workspace.run(BACKBONE, CAPITALS[1:])
    workspace.run(BACKBONE, CAPITALS)
    check_first_queries(workspace, "backbone")
    assert all(len(workspace.query(query)) for query in PAGE_QUERIES[:4])
    assert "USING" not in "".join(PAGE_QUERIES[:5])


def test_each_query_answers_its_question(workspace):
    solution = workspace.run(BACKBONE, CAPITALS)
    total, node, edge, pairs, between, full, cuts, steps, widest = (
        workspace.query(query, run=solution.run.id) for query in QUERIES[:-3]
    )
    paths, loads = solution.paths(), solution.loads().reset_index()

    def having(column, item):
        return rows(paths[[item in items for items in paths[column]]], "amount", "nodes")

    assert rows(total, "status", "value", "paths") == [("optimal", 1500, len(paths))]
    assert total["value"].dtype == "int64"
    assert rows(node, "amount", "nodes") == having("nodes", "Milan") != []
    assert rows(edge, "amount", "nodes") == having("edges", 35) != []
    assert rows(between, "amount", "nodes") == having("nodes", "London")
    assert rows(pairs, *pairs) == rows(solution.pairs(), *pairs)
    assert rows(full, *full) == rows(loads[loads["saturated"]], *full) != []
    assert rows(cuts, "terminal", "cut_capacity", "edge", "source", "target") == sorted(
        (cut.terminal, cut.capacity, e, loads["source"][e], loads["target"][e])
        for cut in solution.cuts().itertuples()
        for e in cut.edges
    )
    assert [*steps["leaves"], steps["enters"].iloc[-1]] == paths["nodes"][0]
    assert steps["km"].dtype == "int64"
    assert widest["capacity"].tolist() == [500, 400, 400, 400, 300]


def test_each_query_of_a_planner_answers_its_question(workspace, tmp_path):
    file, keywords = chain(tmp_path)
    run = workspace.run(file, **keywords).run
    short, nodes, limits = (workspace.query(query, run=run.id) for query in QUERIES[-3:])
    assert rows(short, *short) == [("a", "c", 4.5, 1, 3.5)]
    assert rows(nodes, *nodes) == [("b", 5, 5), ("c", 3, 10), ("spur", 0, 0.25)]
    assert rows(limits, *limits) == [("b", 5, 1)]


def operators(plan):
    return [
        plan["operatorType"],
        *(name for p in plan.get("children", ()) for name in operators(p)),
    ]


def test_paths_through_a_node_or_an_edge_come_by_index(workspace, stores):
    run = workspace.run(BACKBONE, CAPITALS).run
    for query in QUERIES[1:3]:
        with stores.graph.driver.session() as session:
            plan = session.run(f"CYPHER replan=force EXPLAIN {query}", run=run.id).consume().plan
        assert sum(name.startswith("NodeIndexSeek") for name in operators(plan)) == 2
