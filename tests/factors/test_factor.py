import copy
import pickle

import numpy as np
import pytest
from pgmpy.factors import factor_divide, factor_product, factor_sum_product
from pgmpy.factors.discrete import DiscreteFactor, TabularCPD

from fuzzybn import FuzzyFactor, FuzzyNumber, FuzzyWarning, InputError

pytestmark = pytest.mark.filterwarnings("error::fuzzybn.FuzzyWarning")

NAMES = {"A": ["a0", "a1"], "B": ["b0", "b1", "b2"], "C": ["c0", "c1"]}


def random_factor(variables, seed):
    """A factor, and the crisp factors of its low ends, modes and high ends."""
    sizes = [len(NAMES[name]) for name in variables]
    vertices = np.sort(np.random.default_rng(seed).random((*sizes, 3))) + 0.1
    names = {name: NAMES[name] for name in variables}
    crisp = [DiscreteFactor(variables, sizes, vertices[..., at], names) for at in range(3)]
    return FuzzyFactor(variables, sizes, vertices, NAMES), crisp


def vertices_of(factor):
    (low,), (high,) = factor.cuts([0])
    return [
        DiscreteFactor(factor.variables, factor.cardinality, values, factor.state_names)
        for values in (low, factor.values, high)
    ]


@pytest.fixture
def posterior():
    return FuzzyFactor.from_cuts(
        ["<b>"],
        [2],
        [2e-9, 1 - 2e-9],
        [0, 1],
        [[1e-9, 1 - 5e-9], [2e-9, 1 - 2e-9]],
        [[5e-9, 1], [2e-9, 1 - 2e-9]],
        attained=([[1e-9, 1 - 5e-9], [2e-9, 1 - 2e-9]], [[4e-9, 1], [2e-9, 1 - 2e-9]]),
        state_names={"<b>": ["x & y", "safe"]},
    )


@pytest.mark.parametrize("inplace", [True, False])
@pytest.mark.parametrize(
    ("name", "argument"),
    [
        ("product", ["C", "B"]),
        ("sum", ["C", "B"]),
        ("divide", ["B"]),
        ("product", 3),
        ("sum", 0.5),
        ("marginalize", ["A"]),
        ("marginalize", ["B", "A"]),
        ("maximize", ["B"]),
        ("reduce", [("B", "b2")]),
    ],
)
def test_each_vertex_follows_pgmpy(name, argument, inplace):
    factor, crisp = random_factor(["A", "B"], 0)
    arguments = [argument] * 3
    if name in ("product", "sum", "divide") and isinstance(argument, list):
        argument, arguments = random_factor(argument, 1)
    if name == "divide":
        arguments.reverse()
    before = factor.copy()
    result = getattr(factor, name)(argument, inplace=inplace)
    assert (result is None, factor == before) == (inplace, not inplace)
    result = factor if inplace else result
    expected = [getattr(c, name)(a, inplace=False) for c, a in zip(crisp, arguments, strict=True)]
    for factor in expected:  # pgmpy cannot compare the bare scalar that it leaves here
        factor.values = np.asarray(factor.values)
    assert type(result) is FuzzyFactor and vertices_of(result) == expected
    assert result.is_approximate == (name != "reduce") != result.is_exact


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("secant", (3, 8, 24)), ("tangent", (2, 8, 20)), ("symmetric", (3, 8, 16))],
)
def test_product_rules(rule, expected):
    first, second = FuzzyFactor(["A"], [1], [(1, 2, 4)]), FuzzyFactor(["A"], [1], [(3, 4, 6)])
    assert first.product(second, inplace=False, rule=rule).fuzzy_value(A=0).vertices == expected


def test_normalize_divides_by_the_fuzzy_sum():
    factor = FuzzyFactor(["A"], [2], [(1, 2, 3), (4, 6, 7)])
    factor.normalize()
    assert factor.fuzzy_value(A=0).vertices == pytest.approx((0.1, 0.25, 0.6))


def test_division_by_zero():
    dividend = FuzzyFactor(["A"], [2], [0, (1, 2, 3)])
    assert (dividend / FuzzyFactor(["A"], [2], [0, 2])).values.tolist() == [0, 1]
    with pytest.raises(InputError, match="reaches zero at A=1: it runs from 0 to 2"):
        dividend / FuzzyFactor(["A"], [2], [1, (0, 1, 2)])
    with pytest.raises(InputError, match="'B', which the dividend lacks"):
        dividend / FuzzyFactor(["B"], [1], [1])


def test_states_are_matched_by_name():
    factor = FuzzyFactor(["A"], [2], [(1, 2, 3), 5], NAMES)
    turned = FuzzyFactor(["A"], [2], [5, (1, 2, 3)], {"A": ["a1", "a0"]})
    assert factor == turned
    assert (factor * turned).values.tolist() == [4, 25]
    assert (FuzzyFactor(["A"], [2], [1, 1]) * factor) == factor
    with pytest.raises(InputError, match="'a0', 'a1' in one table and 'u', 'v' in the other"):
        factor * FuzzyFactor(["A"], [2], [1, 1], {"A": ["u", "v"]})


def test_operators_and_pgmpy_functions_keep_the_spreads():
    factor, (_, crisp, _) = random_factor(["A", "B"], 0)
    assert crisp * factor == factor * crisp != crisp * crisp
    assert crisp + factor == factor + crisp
    assert (crisp / factor).cuts([0])[1][0] == pytest.approx(factor.values / factor.cuts([0])[0][0])
    assert 1 / factor == crisp.identity_factor() / factor
    assert np.float64(2) * factor == factor + factor == factor * FuzzyNumber.of(2)
    assert factor_product(factor, factor.identity_factor(), factor) == factor * factor
    assert factor_divide(factor, factor) == factor / factor


@pytest.mark.parametrize(
    "action",
    [
        lambda crisp, fuzzy: crisp.product(fuzzy),
        lambda crisp, fuzzy: crisp.sum(fuzzy),
        lambda crisp, fuzzy: crisp.divide(fuzzy),
        lambda crisp, fuzzy: factor_sum_product(["A"], [crisp, fuzzy]),
        lambda crisp, fuzzy: TabularCPD("A", 2, [[0.5], [0.5]]) * fuzzy,
    ],
)
def test_pgmpys_crisp_arithmetic_says_that_it_drops_spreads(action):
    factor, (_, crisp, _) = random_factor(["A", "B"], 0)
    with pytest.warns(FuzzyWarning, match=r"drops the spreads of phi\(A, B\)"):
        action(crisp, factor)
    assert not factor.is_crisp


def test_values_cannot_drift_from_the_spreads():
    source = np.array([[1.0, 2, 3], [4, 5, 6]])
    factor = FuzzyFactor(["A"], [2], source)
    source[:] = 0
    factor.cuts()[0][:] = 0
    for table in (factor, copy.deepcopy(factor), pickle.loads(pickle.dumps(factor))):
        with pytest.raises(ValueError, match="read-only"):
            table.values[0] = 9
        with pytest.raises(ValueError, match="read-only"):
            table.entries.upper[0] = 9
        assert table.fuzzy_value(A=0).vertices == (1, 2, 3)
    with pytest.warns(FuzzyWarning, match="assigning to `values` drops the spreads"):
        factor.values = np.array([7, 8])
    assert factor.fuzzy_value(A=0) == 7


def test_set_value_changes_one_entry_of_one_table():
    factor = FuzzyFactor(["A"], [2], [(1, 2, 3), (4, 5, 6)], NAMES)
    twin = copy.copy(factor)
    factor.set_value((0, 1, 2, 3), A="a0")
    with pytest.warns(FuzzyWarning, match=r"drops the spreads of phi\(A=a1\)"):
        factor.set_value(9, {"A": "a1"})
    assert factor == FuzzyFactor(["A"], [2], [(0, 1, 2, 3), 9], NAMES)
    assert twin.fuzzy_value(A="a0").vertices == (1, 2, 3)


def test_equality_and_hashing_see_spreads_and_rare_events():
    factor, (_, crisp, _) = random_factor(["A", "B"], 0)
    turned = FuzzyFactor(["B", "A"], [3, 2], factor.entries.transpose((1, 0)), NAMES)
    plain = FuzzyFactor(["A", "B"], [2, 3], crisp.values, NAMES)
    assert factor == turned and hash(factor) == hash(turned)
    assert plain == crisp and hash(plain) == hash(crisp)
    assert factor != plain and crisp != factor and hash(factor) != hash(plain) and factor != 1
    assert FuzzyFactor(["A"], [1], [1e-9]) != FuzzyFactor(["A"], [1], [5e-9])


def test_a_result_keeps_its_guarantees_until_arithmetic_is_done(posterior):
    kept = [posterior.copy(), pickle.loads(pickle.dumps(posterior)), posterior.normalize(False)]
    numbers = [factor.fuzzy_value({"<b>": "x & y"}) for factor in kept]
    numbers.append(posterior.reduce([("<b>", "x & y")], inplace=False).fuzzy_value())
    for number in numbers:
        assert (number.mode, number.cut(0), number.attained(0)) == (
            2e-9,
            (1e-9, 5e-9),
            (1e-9, 4e-9),
        )
        assert not number.is_exact and not number.is_approximate
    assert posterior.fuzzy_value({"<b>": "safe"}).is_exact and not posterior.is_exact
    posterior.product(2)
    assert posterior.fuzzy_value({"<b>": "x & y"}).attained(0) == (4e-9, 4e-9)


def test_printing_keeps_digits_and_escapes_names(posterior):
    rare, common = (" ".join(line.split()) for line in str(posterior).splitlines()[2:])
    assert rare == "x & y 2e-09 1e-09 5e-09 outer bound; 1e-09 to 4e-09 attained"
    assert common == "safe 0.999999998 0.999999995 1 exact"
    page = posterior._repr_html_()
    assert "&lt;b&gt;" in page and "x &amp; y" in page and "<b>" not in page
    assert len(str(FuzzyFactor(["A"], [5000], np.ones(5000))).splitlines()) < 70


def test_to_frame(posterior):
    assert posterior.to_frame().loc["x & y"].tolist() == [2e-9, 1e-9, 5e-9, 1e-9, 4e-9, False]
    frame = FuzzyFactor(["mode", "B"], [1, 2], [(1, 2, 4), 5]).to_frame(0.5)
    assert frame.loc[(0, 0), ["low", "mode", "high"]].tolist() == [1.5, 2, 3]


def test_sampling_uses_the_modes():
    factor = FuzzyFactor(["A"], [2], [(0, 0, 1), (0, 1, 1)], NAMES)
    assert set(factor.sample(20, seed=0)["A"]) == {"a1"}


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda f: f.fuzzy_value(A="a0"), "missing 'B'"),
        (lambda f: f.fuzzy_value(A="a0", B=1), "no state 1; its states are 'b0', 'b1', 'b2'"),
        (lambda f: f.reduce([("A", "a0"), ("B", "b9")]), "no state 'b9'"),
        (lambda f: f.marginalize(["Z"]), "'Z' is not in this table, which has 'A', 'B'"),
        (lambda f: f.cuts([1.5]), "between 0 and 1: got 1.5"),
        (lambda f: f.product(f, rule="best"), "unknown product rule"),
        (lambda f: f.set_value(np.nan, A="a0", B="b1"), r"phi\(A=a0, B=b1\): nan"),
        (lambda f: FuzzyFactor(["A"], [3], [1, 2, 3], NAMES), "needs 3 different state names"),
        (lambda f: f.from_cuts(["A"], [1], [5], [0, 1], [1, 2], [4, 3]), r"phi\(A=0\)"),
        (lambda f: f.from_cuts(["A"], [1], [2], [0, 0.5], [1, 2], [4, 3]), "rise from 0 to 1"),
        (
            lambda f: f.from_cuts(
                ["A"], [1], [2], [0, 1], [1, 2], [4, 3], attained=([0, 2], [4, 3])
            ),
            "inside the cuts",
        ),
    ],
)
def test_bad_input_is_named_and_changes_nothing(action, message):
    factor, _ = random_factor(["A", "B"], 0)
    with pytest.raises(InputError, match=message):
        action(factor)
    assert factor == random_factor(["A", "B"], 0)[0]
