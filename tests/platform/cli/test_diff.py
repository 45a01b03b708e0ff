from decimal import Decimal

from tests.support.stores import chain, star


def test_diff_of_two_stored_runs(workspace, command, tmp_path):
    old = workspace.run(star(tmp_path, (2, 2, 2)), ["a", "b", "c"]).run.id
    new = workspace.run(star(tmp_path, (2, 2, 4.5)), ["a", "b", "c"], value_only=True).run.id
    document = command("diff", old, new, "--json").json
    assert (document["before"]["value"], document["value_change"]) == (3, 1)
    assert [(e["change"], e["capacity_after"]) for e in document["edges"]] == [
        ("resized", Decimal("4.5"))
    ]
    assert [terminal["amount_change"] for terminal in document["terminals"]] == [0, 0, 2]
    assert [(cut["terminal"], cut["change"]) for cut in document["cuts"]] == [("c", "moved")]

    text = command("diff", old).out
    for line in ("Value: 3 -> 4 (+1)", "Edges: 1 resized:", "Cuts: 1 moved:", "a - v, b - v"):
        assert line in text
    assert "Edges: the same." in command("diff", new, new).out
    unknown = command("diff", old, 999_999)
    assert (unknown.status, unknown.err[:22]) == (2, "There is no run 999999")


def test_a_planners_runs(workspace, command, tmp_path):
    plain = workspace.run(chain(tmp_path)[0], [*"abc"]).run.id
    file, keywords = chain(tmp_path, "a,b,2\nb,c,2\na,c,6\n")
    first = workspace.run(file, objective="scale", **keywords).run.id
    chain(tmp_path, "c,b,2\nb,a,4\nspur,c,0.25\n")
    keywords["nodes"].write_text("name,most\na,9\nb,3\nc,10\nspur,\n")
    file.write_text(file.read_text().replace("b,c,4,2", "b,c,4,3"))
    workspace.run(file, objective="scale", **keywords)

    found = command("diff", first, "--json").json
    assert (found["factor_change"], found["cost_change"]) == (0, Decimal("-6.125"))
    assert {
        "".join(sorted((row["source"], row["target"]))): [*row.values()][2:]
        for row in found["demands"]
    } == {
        "ab": ["resized", 2, 4, 1, 2],
        "ac": ["removed", 6, None, 3, None],
        "bc": ["kept", 2, 2, 1, 1],
        "cspur": ["added", None, Decimal("0.25"), None, Decimal("0.125")],
    }
    assert sorted([*row.values()] for row in found["nodes"]) == [
        ["a", "added", None, 9],
        ["b", "resized", 5, 3],
        ["spur", "removed", Decimal("0.25"), None],
    ]
    assert [[*row.values()] for row in found["costs"]] == [["b", "c", 2, 3, 1, 1]]
    assert found["cuts"] == []
    text = command("diff", first).out
    assert "Factor: 0.5 -> 0.5 (no change)" in text
    assert "Cuts" not in text
    assert "Demands: 1 added, 1 removed, 1 resized" in text
    assert "Costs of edges: 1 changed" in text

    workspace.run(file, value_only=True, **keywords)
    text = command("diff", plain).out
    assert "Cost: none -> " in text
    assert "Demands: 3 added" in text
    assert "flow unknown" in text
    assert "demands" not in command("diff", plain, plain, "--json").json
