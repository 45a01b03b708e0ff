import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

from skewflow.report import style
from skewflow.report.drawing import draw, marks_of
from skewflow.report.figure import plot
from skewflow.report.findings import findings
from skewflow.report.layout import adjacency, layout, place_nodes
from skewflow.report.loads import loads_of
from tests.support.solutions import backbone, solved


def laid_out(graph):
    source, target = np.array(nx.convert_node_labels_to_integers(graph).edges, np.int32).T
    return layout(adjacency(len(graph), source, target))


def test_a_grid_is_laid_out_flat():
    grid = nx.grid_2d_graph(30, 20)
    assert np.corrcoef(pdist(laid_out(grid)), pdist(list(grid)))[0, 1] > 0.99


def test_no_two_nodes_share_a_place_and_the_layout_repeats():
    parts = [nx.star_graph(20), nx.path_graph(9), nx.complete_graph(5), nx.empty_graph(7)]
    graph = nx.disjoint_union_all([*parts, nx.path_graph(2), nx.cycle_graph(3)])
    assert pdist(laid_out(graph)).min() > 0.1
    assert np.array_equal(laid_out(graph), laid_out(graph))


def test_missing_coordinates_are_guessed_and_said():
    nodes = pd.DataFrame({"node": [*"abef"], "x": [0, 900, 0, 900], "y": [0, 0, 300, 300]})
    rows = [("a", "b", 2), ("b", "c", 2), ("d", "d", 2)]
    places, [note] = place_nodes(solved(rows, ["a", "b"], nodes=nodes).network)
    assert note.endswith("2 nodes.")
    assert np.linalg.norm(places[2] - places[1]) < np.linalg.norm(places[1] - places[0]) / 10
    assert np.isfinite(places).all()


def test_lines_show_the_fullest_edge_and_the_whole_load():
    rows = [
        ("a", "u", 4),
        ("u", "v", 8),
        ("v", "w", 10),
        ("w", "b", 4),
        ("b", "w", 0),
        ("u", "x", 2),
    ]
    solution = solved(rows, ["a", "b"])
    drawing = draw(loads_of(solution), marks_of(solution, findings(solution))._replace(orange=[0]))
    levels = [drawing.levels[level].name for level in drawing.level[drawing.line]]
    assert levels == ["bottleneck", "50 to 75%", "25 to 50%", "full", "full", "no load"]
    widths = drawing.width[drawing.line]
    assert widths[0] == widths[2] == widths[4] > widths[5]
    assert set(np.flatnonzero(drawing.cut[drawing.line])) == set(solution.cuts()["edges"].sum())


# Linear RGB as seen with full colour vision, protanopia, deuteranopia and tritanopia.
EYES = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]


def test_each_fuller_level_is_darker_to_every_eye():
    colours = [to_rgb(level.colour) for level in style.LEVELS[style.IDLE : style.FULL + 1]]
    for eye in EYES:
        seen = (np.array(colours) ** 2.2 @ np.transpose(eye)).clip(0, 1)
        lightness = 116 * np.cbrt(seen @ [0.2126, 0.7152, 0.0722]) - 16
        assert np.diff(lightness).max() < -6


def test_a_label_that_could_mean_two_nodes_has_the_name_too():
    nodes = pd.DataFrame({"node": [*"1234"], "label": ["Ulm", "Bonn", "Bonn", "1"]})
    words = loads_of(solved([("1", "2", 2)], ["1", "2"], nodes=nodes)).words
    assert words.nodes == ["Ulm", "Bonn (2)", "Bonn (3)", "1 (4)"]
    assert words.terminals == ["Ulm", "Bonn (2)"]


@pytest.mark.parametrize("value_only", [False, True])
def test_the_figure_has_the_edges_terminals_and_cuts(value_only):
    solution = backbone(value_only=value_only)
    figure = plot(solution)
    pyplot.close(figure)
    [axes] = figure.axes
    parts = {part.get_gid(): part for part in axes.collections}
    assert (len(parts["edges"].get_segments()), len(parts["terminals"].get_offsets())) == (36, 5)
    assert len(parts["cuts"].get_offsets()) == len(set(solution.cuts()["edges"].sum()))
    assert axes.get_title("left") == "backbone.csv: 1,500, proved maximum"
    assert set(solution.terminals) <= {text.get_text() for text in axes.texts}


def test_names_in_a_figure_are_not_maths():
    names, figure = ["$\\frac$", "$x^$"], Figure()
    assert plot(solved([(*names, 1)], names), ax=figure.add_subplot(), title="$_$") is figure
    figure.savefig(io.BytesIO(), format="png")
    assert [text.get_text() for text in figure.axes[0].texts] == names
