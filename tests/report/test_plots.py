import io
import warnings
from itertools import combinations

import matplotlib
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.patches import FancyBboxPatch
from matplotlib.text import Text

from fmea_adapters import System, rank
from fmea_adapters.decision import electre
from fmea_adapters.report import plot_components, plot_failure_modes, plot_outranking
from fuzzybn import (
    FuzzyBayesianNetwork,
    FuzzyCPD,
    FuzzyNumber,
    FuzzyVariableElimination,
    InputError,
)
from fuzzybn.analysis import rank_causes, rank_rows, what_if
from fuzzybn.elicit import Bisection, Interview
from fuzzybn.examples import load_example
from fuzzybn.report import plot_interview, plot_membership, plot_network, plot_scale, plot_tornado
from fuzzybn.report.parts.layout import layers_of

ODD = "_$x^$ <b>"  # as mathematics it is an error, and a legend would drop it
OPEN = FuzzyNumber.from_cuts([0, 1], [0.1, 0.3], [0.6, 0.3], attained=([0.2, 0.3], [0.5, 0.3]))


def odd_network():
    model, states = FuzzyBayesianNetwork([(ODD, "B")]), {ODD: ["no", ODD], "B": ["no", ODD]}
    model.add_cpds(
        FuzzyCPD(ODD, 2, [[(0.7, 0.8, 0.9)], [(0.1, 0.2, 0.3)]], state_names=states),
        FuzzyCPD("B", 2, [[0.9, 0.5], [0.1, 0.5]], [ODD], [2], states),
    )
    return model


def sheet():
    return pd.DataFrame({"Failure": [ODD, "Jam"], "S": [7, 9], "O": ["2;3;5", 2], "D": [2, 4]})


PLOTS = {
    "membership": lambda **ax: plot_membership({ODD: OPEN}, **ax),
    "tornado": lambda **ax: plot_tornado(what_if(odd_network(), "B", {ODD: {ODD: ODD}}), **ax),
    "network": lambda **ax: plot_network(odd_network(), **ax),
    "scale": lambda **ax: plot_scale({ODD: (0, 1, 2), "b": (1, 2, 3)}, **ax),
    "interview": lambda **ax: plot_interview(Interview(0, 1, scale={ODD: 0, "b": 1, "c": 2}), **ax),
    "modes": lambda **ax: plot_failure_modes(rank(sheet(), "fuzzy-rpn"), **ax),
    "components": lambda **ax: plot_components({ODD: OPEN}, **ax),
    "outranking": lambda **ax: plot_outranking(electre(pd.DataFrame([2, 1], [ODD, "b"])), **ax),
}


def drawn(ax, gid):
    return [line.get_xdata() for line in ax.lines if line.get_gid() == gid]


def ends(ax, gid):
    return np.array([(min(x), max(x)) for x in drawn(ax, gid)])


def texts(ax):
    ax.figure.savefig(io.BytesIO(), format="png")
    return [text.get_text() for text in ax.findobj(Text) if text.get_visible()]


def labels(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


@pytest.fixture(scope="module")
def electrician():
    return what_if(load_example("electrician"))


@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_draws_text_as_text_on_the_given_axes_alone(name):
    figure, (ax, other) = pyplot.subplots(2, figsize=(6, 7))
    settings = dict(matplotlib.rcParams)
    assert PLOTS[name](ax=ax) is ax
    assert any(ODD in text for text in texts(ax))
    assert dict(matplotlib.rcParams) == settings and pyplot.get_fignums() == [figure.number]
    assert pyplot.gca() is other and not other.has_data()
    assert figure.get_size_inches().tolist() == [6, 7]


@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_on_its_own_figure_fits_it(name):
    figure = PLOTS[name]().figure
    figure.canvas.draw()
    assert all(
        map(figure.bbox_inches.padded(0.02).contains, *figure.get_tightbbox().get_points().T)
    )


def test_a_letter_that_the_font_lacks_comes_from_another():
    ax = plot_membership({"Ⓐ": OPEN})  # in the STIX fonts that come with matplotlib, not in DejaVu
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert any("Ⓐ" in text for text in texts(ax))


def test_curves_show_the_attained_range_only_where_it_differs():
    ax = plot_membership({"open": OPEN, "exact": (0.2, 0.4, 0.9)})
    assert ends(ax, "outer").tolist() == [[0.1, 0.6], [0.2, 0.9]]
    assert ends(ax, "attained").tolist() == [[0.2, 0.5]]


def test_curves_of_a_table_and_of_a_posterior(electrician):
    ax = plot_membership(electrician.set_index("scenario"), top=2)
    assert ends(ax, "outer") == pytest.approx(electrician[["low", "high"]].to_numpy()[:2])
    assert "2 of 4 scenarios" in ax.get_xlabel()
    posterior = FuzzyVariableElimination(odd_network()).query(["B"])
    expected = np.array([[0.78, 0.86], [0.14, 0.22]])
    assert ends(plot_membership(posterior), "outer") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("numbers", "scale"),
    [
        ([(1e-9, 2e-9, 4e-9)], "linear"),
        ([(1e-9, 2e-9, 4e-9), (1e-3, 2e-3, 4e-3)], "log"),
        ([(0, 2e-9, 4e-9), (1e-3, 2e-3, 4e-3)], "symlog"),
        ([(-1e-2, -1e-7, 1e-9), (1e-3, 2e-3, 4e-3)], "symlog"),
        ([(1 - 4e-9, 1 - 2e-9, 1 - 1e-9)], "linear"),
        ([1e-9], "linear"),
        ([0], "linear"),
    ],
)
def test_the_axis_holds_every_value_and_its_ticks_say_where_they_are(numbers, scale):
    ax = plot_membership(dict(enumerate(numbers)))
    ax.figure.canvas.draw()
    low, high = ax.get_xlim()
    assert ax.get_xscale() == scale and low < np.min(numbers) and np.max(numbers) < high
    ticks = [tick for tick in ax.get_xticklabels() if low <= tick.get_position()[0] <= high]
    said = [float(tick.get_text().replace("−", "-")) for tick in ticks]
    assert len(set(said)) == len(said) >= 2
    assert said == pytest.approx([tick.get_position()[0] for tick in ticks], rel=1e-11, abs=0)


def test_a_tornado_has_the_largest_change_on_top(electrician):
    ax = plot_tornado(electrician.iloc[[0, 3, 2, 1]])
    assert labels(ax) == ["upset", "overloaded", "fit"] and ax.yaxis_inverted()
    assert [bar.get_width() for bar in ax.patches] == electrician["change_mode"][1:].tolist()
    assert ends(ax, "attained") == pytest.approx(
        electrician[["change_low", "change_high"]][1:].to_numpy()
    )


def test_a_tornado_of_causes_and_of_rows():
    causes = plot_tornado(rank_causes(odd_network(), {"B": ODD}))
    assert causes.patches[0].get_width() == pytest.approx(0.5 / 0.18 - 1)
    (bar,) = plot_tornado(rank_rows(odd_network(), {"B": ODD})).patches
    assert bar.get_width() == pytest.approx(0.22 - 0.14)


def test_a_network_shows_posteriors_and_findings():
    shown = texts(plot_network(odd_network(), {"B": ODD}))
    # 0.05 / (0.05 + 0.09) and 0.15 / (0.15 + 0.07), still for the state that was the rarer.
    assert "0.357 to 0.682" in shown and f"= {ODD}" in shown and "observed" in shown


def test_a_large_network_keeps_to_the_nodes_near_the_target():
    shown = texts(plot_network(load_example("isolation"), top=3))
    assert {"Release", "Opened", "Seat", "3 of 15 nodes shown"} <= set(
        shown
    ) and "Shift" not in shown


def test_no_arrow_or_box_lies_over_a_box_and_no_text_leaves_one():
    ax = plot_network(load_example("isolation"))
    ax.figure.canvas.draw()
    boxes = [patch.get_window_extent() for patch in ax.patches if isinstance(patch, FancyBboxPatch)]
    edges = [patch for patch in ax.patches if patch.get_gid() == "edge"]
    assert (len(boxes), len(edges)) == (15, len(load_example("isolation").edges))
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    for edge in edges:
        path = ax.transData.transform_path(edge.get_path())
        assert not any(path.intersects_bbox(box.padded(-1), filled=False) for box in boxes)
    for text in ax.texts:
        assert any(box.count_contains(text.get_window_extent().corners()) == 4 for box in boxes)


@pytest.mark.parametrize("seed", range(20))
def test_layers_put_parents_above_children(seed):
    graph = nx.DiGraph([(u, v) for u, v in nx.gnp_random_graph(25, 0.1, seed).edges])
    layers = layers_of(graph, 4)
    level = {node: at for at, layer in enumerate(layers) for node in layer}
    assert sum(map(len, layers)) == len(graph) and max(map(len, layers)) <= 4
    assert all(level[u] < level[v] for u, v in graph.edges)


def test_a_scale_has_a_curve_for_each_term():
    ax = plot_scale({"often": (0.01, 0.1, 1), "rare": (1e-9, 1e-8, 1e-7, 1e-6)})
    assert ends(ax, "term").tolist() == [[1e-9, 1e-6], [0.01, 1]] and ax.get_xscale() == "log"


def test_the_area_of_an_interviews_bar_is_its_mass():
    ax = plot_interview(Bisection(0, 100, [(False, 0.9), (True, 0.8)]))
    assert [bar.get_x() for bar in ax.patches] == [0, 25, 50]
    areas = [bar.get_width() * bar.get_height() for bar in ax.patches]
    assert areas == pytest.approx([0.18, 0.72, 0.1])
    assert drawn(ax, "median")[0][0] == pytest.approx(25 + 25 * 0.32 / 0.72)


def test_failure_modes_have_the_ranges_of_their_ratings():
    ax = plot_failure_modes(rank(sheet(), "fuzzy-rpn"))
    assert labels(ax) == ["1. Jam", f"2. {ODD}"] and ends(ax, "attained").tolist() == [[28, 70]]


def test_a_sheets_own_columns_are_not_taken_for_a_range():
    assert not drawn(plot_failure_modes(rank(sheet().assign(low=1, high=999))), "attained")


def test_an_infinite_importance_runs_off_the_axis():
    system = System.from_expression(
        "A & (B | C)", reliability={"A": 0.9, "B": 0.8, "C": (0.7, 0.8, 1)}
    )
    table = system.ranking("rrw")
    ax = plot_components(table)
    assert labels(ax)[0] == "1. A" and np.isinf(table["high"][0])
    assert ends(ax, "attained")[0].tolist() == [table["low"][0], ax.get_xlim()[1]]
    assert len(drawn(ax, "unbounded")) == 1 and any("∞" in text for text in texts(ax))


def test_an_open_importance_shows_both_ranges():
    ax = plot_components({"A": OPEN})
    assert ends(ax, "outer").tolist() == [[0.1, 0.6]] and ends(ax, "attained").tolist() == [
        [0.2, 0.5]
    ]


def test_a_chain_of_outrankings_is_drawn_as_a_chain():
    ax = plot_outranking(electre(pd.DataFrame({"risk": [1, 3, 2, 4]}, list("dbca"))))
    heights = {text.get_text(): text.get_position()[1] for text in ax.texts}
    assert sorted("dbca", key=heights.get) == list("abcd") and ax.yaxis_inverted()
    paths = [patch.get_path().vertices for patch in ax.patches if patch.get_gid() == "edge"]
    assert len(paths) == 3 and all(path[0, 1] < path[-1, 1] for path in paths)


@pytest.mark.parametrize(
    ("draw", "said"),
    [
        (lambda: plot_membership({}), "no curves"),
        (lambda: plot_membership("high"), "not a fuzzy number"),
        (lambda: plot_membership(OPEN, top=0), "top must be"),
        (lambda: plot_tornado(sheet()), "from what_if"),
        (lambda: plot_tornado(what_if(odd_network(), "B"), state="maybe"), "no state 'maybe'"),
        (lambda: plot_network(odd_network(), {"B": "maybe"}), "maybe"),
        (lambda: plot_interview(OPEN), "expected an Interview"),
        (lambda: plot_failure_modes(sheet()), "from rank"),
        (lambda: plot_components(sheet()), "System.ranking"),
        (lambda: plot_outranking(sheet()), "electre"),
    ],
)
def test_bad_input_is_refused_and_leaves_no_figure(draw, said):
    with pytest.raises(InputError, match=said):
        draw()
    assert not pyplot.get_fignums()
