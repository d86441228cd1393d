import pickle

import numpy as np
import pytest
from pgmpy.factors import factor_product
from pgmpy.factors.discrete import DiscreteFactor, TabularCPD

from fuzzybn import FuzzyCPD, FuzzyFactor, FuzzyNumber, FuzzyWarning, InputError

pytestmark = pytest.mark.filterwarnings("error::fuzzybn.FuzzyWarning")

NAMES = {"Y": ["bad", "good"], "A": ["a0", "a1"], "B": ["b0", "b1"]}
BAD = [(0.1, 0.2, 0.3), (0.3, 0.4, 0.7), 0.5, (0.6, 0.9, 1)]


def table(bad=BAD, good=None):
    good = good or [1 - FuzzyNumber.of(entry) for entry in bad]
    return FuzzyCPD("Y", 2, [bad, good], ["A", "B"], [2, 2], NAMES)


def root(*entries):
    return FuzzyCPD("Y", len(entries), [[entry] for entry in entries])


def test_the_layout_is_pgmpys():
    modes = [[0.2, 0.4, 0.5, 0.9], [0.8, 0.6, 0.5, 0.1]]
    crisp = TabularCPD("Y", 2, modes, ["A", "B"], [2, 2], NAMES)
    cpd = table()
    assert cpd.to_pgmpy() == crisp and type(cpd.to_pgmpy()) is TabularCPD
    assert cpd.to_factor() == crisp.to_factor() and type(cpd.to_factor()) is DiscreteFactor
    assert cpd.to_fuzzy_factor().fuzzy_value(Y="bad", A="a0", B="b1").vertices == BAD[1]
    assert cpd.cuts([0, 0.5, 1])[1][:, 0, 0, 1] == pytest.approx([0.7, 0.55, 0.4])


def test_modes_near_one_are_rescaled_and_ranges_never_narrowed():
    cpd = root((0.2, 0.3, 0.3), 0.2, (0.4, 0.495, 0.6))
    assert cpd.values == pytest.approx(np.array([0.3, 0.2, 0.495]) / 0.995)
    assert cpd.fuzzy_value(Y=0).vertices == pytest.approx((0.2, 0.3 / 0.995, 0.3 / 0.995))
    assert cpd.fuzzy_value(Y=1).is_crisp
    assert cpd.fuzzy_value(Y=2).cut(0) == (0.4, 0.6)
    assert root(0.5, 0.49).is_valid_cpd() and root(0.5, 0.51).is_valid_cpd()


def test_trapezoids_get_a_distribution_inside_their_cores():
    cpd = root((0, 0.1, 0.3, 0.4), (0.2, 0.3, 0.75, 0.9))
    assert cpd.values.sum() == pytest.approx(1)
    assert cpd.fuzzy_value(Y=0).vertices == (0, 0.1, 0.3, 0.4)
    assert cpd.fuzzy_value(Y=1).mode == cpd.values[1]


@pytest.mark.parametrize("points", [3, 4])
def test_every_cut_holds_the_values_and_reading_back_changes_nothing(points):
    rng = np.random.default_rng(0)
    centres = rng.dirichlet(np.ones(4), 500).T * rng.uniform(0.992, 1.008, 500)
    offsets = np.sort(rng.uniform(-0.2, 0.2, (4, 500, points)))
    vertices = (centres[..., None] + offsets - offsets[..., [rng.integers(1, points - 1)]]).clip(
        0, 1
    )
    cpd = FuzzyCPD("Y", 4, vertices, ["A"], [500])
    lower, upper = cpd.cuts(np.linspace(0, 1, 7))
    assert cpd.values.sum(axis=0) == pytest.approx(1, abs=1e-14)
    assert ((lower >= 0) & (lower <= cpd.values) & (cpd.values <= upper) & (upper <= 1)).all()
    again = FuzzyCPD("Y", 4, cpd.entries, ["A"], [500])
    assert np.array_equal(again.values, cpd.values) and np.array_equal(again.cuts(), cpd.cuts())


def test_from_pgmpy_spreads_by_the_nearer_edge():
    crisp = TabularCPD("Y", 2, [[0.2, 0], [0.8, 1]], ["A"], [2])
    cpd = FuzzyCPD.from_pgmpy(crisp, 0.1)
    assert cpd.fuzzy_value(Y=1, A=0).vertices == pytest.approx((0.78, 0.8, 0.82))
    assert cpd.fuzzy_value(Y=1, A=1) == 1
    assert FuzzyCPD.from_pgmpy(cpd, 0.5) == cpd
    assert type(FuzzyCPD.get_random("Y", seed=0)) is type(FuzzyCPD.get_uniform("Y")) is FuzzyCPD


def test_defuzzified_columns_sum_to_one():
    crisp = root((0.1, 0.2, 0.6), (0.7, 0.8, 0.9)).to_pgmpy("centroid")
    assert crisp.values == pytest.approx(np.array([0.3, 0.8]) / 1.1)


@pytest.mark.parametrize("inplace", [True, False])
@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("marginalize", [["A"]], {"B": "b1"}),
        ("reduce", [[("A", "a1")]], {"B": "b1"}),
        ("normalize", [], {"A": "a1", "B": "b1"}),
    ],
)
def test_operations_that_give_a_cpd(name, arguments, expected, inplace):
    cpd = table()
    result = getattr(cpd, name)(*arguments, inplace=inplace) or cpd
    assert type(result) is FuzzyCPD and result.is_valid_cpd() and (inplace or cpd == table())
    assert result.to_pgmpy() == getattr(table().to_pgmpy(), name)(*arguments, inplace=False)
    vertices = (0.45, 0.65, 0.85) if name == "marginalize" else BAD[3]
    assert result.fuzzy_value(expected, Y="bad").vertices == pytest.approx(vertices)


def test_arithmetic_gives_a_factor_unless_done_in_place():
    cpd, factor = table(), table().to_fuzzy_factor()
    assert type(cpd * cpd) is FuzzyFactor and factor_product(cpd, cpd) == factor * factor
    assert cpd.to_pgmpy() * cpd == factor * cpd.to_factor()
    assert cpd.maximize(["Y"], inplace=False) == factor.maximize(["Y"], inplace=False)
    cpd.product(0.5)
    assert not cpd.is_valid_cpd()
    cpd.normalize()
    assert cpd.is_valid_cpd() and cpd == table()


def test_reorder_parents_keeps_names_and_spreads():
    cpd = table()
    modes = cpd.reorder_parents(["B", "A"], inplace=False)
    assert modes[0].tolist() == [0.2, 0.5, 0.4, 0.9] and cpd.variables == ["Y", "A", "B"]
    assert np.array_equal(cpd.reorder_parents(["B", "A"]), modes)
    assert cpd.variables == ["Y", "B", "A"] and cpd == table() and cpd.is_exact
    assert cpd.fuzzy_value(Y="bad", A="a0", B="b1").vertices == BAD[1]


def test_a_column_is_edited_one_entry_at_a_time():
    cpd = root((0.1, 0.2, 0.3), (0.7, 0.8, 0.9))
    cpd.set_value((0.3, 0.4, 0.5), Y=0)
    assert not cpd.is_valid_cpd()
    cpd.set_value((0.4, 0.5, 0.65, 0.7), Y=1)
    assert cpd.is_valid_cpd() and cpd.values == pytest.approx([0.4, 0.6])


def test_copies_are_independent():
    cpd = table()
    for twin in (cpd.copy(), pickle.loads(pickle.dumps(cpd))):
        assert type(twin) is FuzzyCPD and twin == cpd and hash(twin) == hash(cpd)
        twin.state_names["A"].append("a2")
        twin.state_names["A"].pop(0)
        twin.marginalize(["B"])
    assert cpd == table()


def test_crisp_exports_warn(tmp_path):
    with pytest.warns(FuzzyWarning, match=r"to_csv\(\) drops the spreads of P\(Y \| A, B\)"):
        table().to_csv(tmp_path / "y.csv")
    assert "Y(bad),0.2,0.4,0.5,0.9" in (tmp_path / "y.csv").read_text()
    with pytest.warns(FuzzyWarning, match="to_frame"):
        assert table().to_dataframe().equals(table().to_pgmpy().to_dataframe())


def test_printing():
    lines = [" ".join(line.split()) for line in str(table()).splitlines()]
    assert lines[:2] == ["P(Y | A, B)", "A B Y=bad Y=good"]
    assert lines[4:6] == ["a0 b1 (0.3, 0.4, 0.7) (0.3, 0.6, 0.7)", "a1 b0 0.5 0.5"]
    assert repr(table()).startswith("<FuzzyCPD representing P(Y:2 | A:2, B:2)")
    page = FuzzyCPD("<i>", 1, [[1]], state_names={"<i>": ["<script>"]})._repr_html_()
    assert "<i>" not in page and "&lt;script&gt;" in page


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ((0.5, 0.4, 0.6), r"P\(Y=bad \| A=a1, B=b0\): low 0.5 is above mode 0.4"),
        (np.nan, r"P\(Y=bad \| A=a1, B=b0\): nan is not a finite number"),
        ((0.4, 0.5, 1.2), r"P\(Y=bad \| A=a1, B=b0\): 1.2 is not a probability"),
        ((-0.1, 0.5, 0.6), r"P\(Y=bad \| A=a1, B=b0\): -0.1 is not a probability"),
        ("half", r"P\(Y=bad \| A=a1, B=b0\): 'half' is not a fuzzy number"),
        (0.52, r"P\(Y \| A=a1, B=b0\): the most plausible values sum to 1.02, not 1"),
    ],
)
def test_a_bad_entry_is_named_with_its_column(entry, message):
    with pytest.raises(InputError, match=message):
        table([0.5, 0.5, entry, 0.5], [0.5] * 4)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: table([0.5] * 3, [0.5] * 5), "2 rows .* 4 entries"),
        (lambda: FuzzyCPD("Y", 2, [(0.1, 0.2, 0.3), (0.7, 0.8, 0.9)]), "each a list of 1 entry"),
        (lambda: FuzzyCPD("Y", 2, [0.5, 0.5]), "each a list of 1 entry"),
        (lambda: FuzzyCPD("Y", 2, [[1], [0]], ["A"]), "one cardinality each"),
        (lambda: FuzzyCPD("Y", 1, [[1]], ["Y"], [1]), "'Y' appears twice"),
        (lambda: FuzzyCPD.from_pgmpy(table(), 1.5), "from 0 to 1: got 1.5"),
        (lambda: table().marginalize(["Y"]), "over its own variable"),
        (lambda: table().reduce([("Y", "bad")]), "over its own variable"),
        (lambda: table().maximize(["Y"]), "over its own variable"),
        (lambda: table().reorder_parents(["A"]), "each of 'A', 'B'"),
        (lambda: table().set_value((0.5, 1, 2), Y="bad", A="a0", B="b0"), "2.0 is not a prob"),
        (lambda: table().to_pgmpy("mean"), "unknown defuzzifier"),
    ],
)
def test_bad_arguments(action, message):
    with pytest.raises(InputError, match=message):
        action()
