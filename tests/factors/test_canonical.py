"""Canonical tables against their definitions, written out here in plain loops."""

import itertools
import math
import pickle

import numpy as np
import pytest
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import VariableElimination

from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD, FuzzyWarning, InputError, LimitError
from fuzzybn.factors import GateCPD, MultiplierCPD, NoisyMaxCPD, NoisyOrCPD

NAMES = {"Y": ["bad", "good"], "A": ["no", "yes"], "B": ["x", "y", "z"], "C": ["yes", "no"]}
GRADED = NAMES | {"Y": ["none", "minor", "major"]}
CASES = list(itertools.product(NAMES["A"], NAMES["B"], NAMES["C"]))


def table_of(column):
    return np.array([column(*case) for case in CASES]).T.reshape(-1, 2, 3, 2)


def gate(k):
    def build(p, leak):
        active = {"Y": "bad", "A": "yes", "B": ["y", "z"], "C": "yes"}
        return GateCPD(
            "Y", ["A", "B", "C"], k, probability=p, leak=leak, active=active, state_names=NAMES
        )

    def expected(p, leak):
        def column(a, b, c):
            bad = p if (a == "yes") + (b != "x") + (c == "yes") >= k else leak
            return bad, 1 - bad

        return table_of(column)

    return build, expected, [(0.7, 0.9, 0.95), (0.01, 0.02, 0.1)]


def noisy_or():
    def build(a, y, z, c, leak):
        causes = {"A": a, "B": {"y": y, "z": z}, "C": c}
        active = {"Y": "bad", "A": "yes", "C": "yes"}
        return NoisyOrCPD("Y", causes, leak=leak, active=active, state_names=NAMES)

    def expected(pa, y, z, pc, leak):
        def column(a, b, c):
            acting = [leak, pa * (a == "yes"), {"x": 0, "y": y, "z": z}[b], pc * (c == "yes")]
            good = math.prod(1 - p for p in acting)
            return 1 - good, good

        return table_of(column)

    triples = [(0.1, 0.2, 0.4), (0.3, 0.4, 0.5), (0.5, 0.8, 1), (0, 0.1, 0.2), (0.01, 0.02, 0.05)]
    return build, expected, triples


def noisy_max():
    def build(a1, a2, z2, c1, leak):
        causes = {
            "A": {"yes": {"minor": a1, "major": a2}},
            "B": {"z": {"major": z2}},
            "C": {"yes": {"minor": c1}},
        }
        return NoisyMaxCPD("Y", causes, leak={"minor": leak}, state_names=GRADED)

    def expected(a1, a2, z2, c1, leak):
        def column(a, b, c):
            acting = [(1 - leak, leak, 0)]
            acting += [(1 - a1 - a2, a1, a2)] * (a == "yes") + [(1 - z2, 0, z2)] * (b == "z")
            acting += [(1 - c1, c1, 0)] * (c == "yes")
            result = [0, 0, 0]
            for draws in itertools.product(range(3), repeat=len(acting)):
                result[max(draws)] += math.prod(p[d] for p, d in zip(acting, draws, strict=True))
            return result

        return table_of(column)

    triples = [(0.2, 0.3, 0.4), (0.1, 0.2, 0.5), (0.4, 0.5, 0.7), (0.1, 0.6, 0.7), (0, 0.05, 0.1)]
    return build, expected, triples


def multiplier(rule, nominal=(0.005, 0.01, 0.03)):
    def build(nominal, a, x, z):
        factors = {"A": {"yes": a}, "B": {"x": x, "z": z}, "C": {"yes": 3}}
        return MultiplierCPD("Y", nominal, factors, rule=rule, active="bad", state_names=NAMES)

    def expected(n, ma, x, z):
        def column(a, b, c):
            k = (ma if a == "yes" else 1) * {"x": x, "y": 1, "z": z}[b] * (3 if c == "yes" else 1)
            bad = min(n * k, 1) if rule == "cap" else n * k / (n * (k - 1) + 1)
            return bad, 1 - bad

        return table_of(column)

    return build, expected, [nominal, (2, 5, 8), (0.1, 0.5, 0.8), (4, 10, 20)]


DECOMPOSABLE = {f"gate {k}": gate(k) for k in (1, 2, 3)} | {"or": noisy_or(), "max": noisy_max()}
DECOMPOSABLE["uncapped"] = multiplier("cap", nominal=(0.0005, 0.001, 0.002))
TIED = {rule: multiplier(rule) for rule in ("cap", "adjust")}


def each(kinds):
    return pytest.mark.parametrize(("build", "expected", "triples"), kinds.values(), ids=kinds)


def ranges(triples, alpha):
    return [(low + alpha * (m - low), high - alpha * (high - m)) for low, m, high in triples]


def corner_tables(expected, triples, alpha):
    return np.array([expected(*corner) for corner in itertools.product(*ranges(triples, alpha))])


def contracted(pieces, variables):
    labels = {}
    operands = []
    for piece in pieces:
        operands += [piece.values, [labels.setdefault(v, len(labels)) for v in piece.variables]]
    return np.einsum(*operands, [labels[v] for v in variables], optimize=True)


def random_choice(piece, rng):
    """A crisp table inside a piece's widest cuts, the mildest state taking the rest."""
    (lower,), (upper,) = piece.cuts([0])
    table = lower + (upper - lower) * rng.integers(0, 2, lower.shape)
    table[0] = 1 - table[1:].sum(axis=0)
    parents, sizes = piece.variables[1:], piece.cardinality[1:]
    return FuzzyCPD(
        piece.variable,
        piece.variable_card,
        table.reshape(len(table), -1).clip(0),
        parents,
        sizes,
        piece.state_names,
    ).to_pgmpy()


@each(DECOMPOSABLE | TIED)
def test_modes_and_cuts_follow_the_definition(build, expected, triples):
    cpd = build(*triples)
    assert cpd.values == pytest.approx(expected(*(t[1] for t in triples)), abs=1e-14)
    for alpha in (0, 0.37, 1):
        (lower,), (upper,) = cpd.cuts([alpha])
        corners = corner_tables(expected, triples, alpha)
        assert (lower <= corners.min(0) + 1e-14).all() and (upper >= corners.max(0) - 1e-14).all()
        assert lower[[0, -1]] == pytest.approx(corners.min(0)[[0, -1]], abs=1e-12)
        assert upper[[0, -1]] == pytest.approx(corners.max(0)[[0, -1]], abs=1e-12)
    entry = cpd.fuzzy_value(Y=cpd.state_names["Y"][1], A="yes", B="z", C="no")
    assert entry.cut(0) == pytest.approx([ends[0, 1, 1, 2, 1] for ends in cpd.cuts([0])])


def test_a_middle_state_of_noisy_max_is_not_called_exact():
    build, _, triples = noisy_max()
    entry = build(*triples).fuzzy_value(Y="minor", A="yes", B="z", C="yes")
    assert not entry.is_exact
    assert entry.attained(0) == (entry.mode, entry.mode)


@each(DECOMPOSABLE)
def test_pieces_reach_exactly_the_tables_that_parameters_do(build, expected, triples):
    cpd, rng = build(*triples), np.random.default_rng(0)
    pieces = cpd.decompose()
    assert pieces[-1].variable == "Y" and all(piece.is_valid_cpd() for piece in pieces)
    assert contracted(pieces, cpd.variables) == pytest.approx(cpd.values)
    corners = corner_tables(expected, triples, 0)
    seen = set()
    for _ in range(25):
        choice = [random_choice(piece, rng) for piece in pieces]
        crisp = cpd.recompose(choice)
        assert type(crisp) is TabularCPD and crisp.state_names == cpd.state_names
        assert crisp.values == pytest.approx(contracted(choice, cpd.variables))
        distance = np.abs(corners - crisp.values).reshape(len(corners), -1).max(axis=1)
        assert distance.min() < 1e-12
        seen.add(distance.argmin())
    assert len(seen) >= 4


@each(DECOMPOSABLE | TIED)
def test_removing_and_reordering_parents_keeps_the_ties(build, expected, triples):
    whole = build(*triples)
    assert whole.values.ndim == 4
    cpd = whole.marginalize(["B"], inplace=False)
    cpd.reorder_parents(["C", "A"])
    corners = corner_tables(expected, triples, 0).mean(axis=3).swapaxes(2, 3)
    assert cpd.values == pytest.approx(whole.values.mean(axis=2).swapaxes(1, 2))
    assert cpd.cuts([0])[1][0, 0] == pytest.approx(corners.max(0)[0])
    cpd.reduce([("C", "no")])
    assert type(cpd) is type(whole) and cpd.removed == {"B": None, "C": "no"}
    assert cpd.values == pytest.approx(whole.values.mean(axis=2)[:, :, 1])
    if not cpd.is_tied:
        assert contracted(cpd.decompose(), ["Y", "A"]) == pytest.approx(cpd.values)
        modal = [piece.to_pgmpy() for piece in cpd.decompose()]
        assert cpd.recompose(modal).values == pytest.approx(cpd.values)


@each(DECOMPOSABLE | TIED)
def test_copies_are_equal_and_other_parameters_are_not(build, expected, triples):
    cpd = build(*triples)
    for twin in (cpd.copy(), pickle.loads(pickle.dumps(cpd)), type(cpd)(**cpd.arguments())):
        assert twin == cpd and hash(twin) == hash(cpd) and type(twin) is type(cpd)
    assert cpd != build(triples[0][1], *triples[1:])
    assert cpd != FuzzyCPD(
        "Y", cpd.variable_card, cpd.entries, ["A", "B", "C"], [2, 3, 2], cpd.state_names
    )
    crisp = build(*(t[1] for t in triples))
    assert crisp == cpd.to_pgmpy() and not crisp.is_tied
    assert not FuzzyCPD.from_pgmpy(crisp, 0.1).is_crisp


def test_editing_makes_an_ordinary_table_and_says_so():
    cpd = NoisyOrCPD("Y", {"A": (0.1, 0.2, 0.3), "B": 0.5})
    with pytest.warns(FuzzyWarning, match="no longer tied"):
        cpd.set_value((0.5, 0.6, 0.7), Y=1, A=1, B=1)
    assert type(cpd) is FuzzyCPD and not hasattr(cpd, "decompose")
    assert cpd.fuzzy_value(Y=1, A=1, B=0).vertices == pytest.approx((0.1, 0.2, 0.3))
    assert cpd.fuzzy_value(Y=1, A=1, B=1).vertices == (0.5, 0.6, 0.7)


@each(TIED)
def test_tied_choice_gives_real_tables_at_least_as_good_as_any_corner(build, expected, triples):
    cpd, rng = build(*triples), np.random.default_rng(1)
    assert cpd.is_tied and not hasattr(cpd, "decompose")
    alphas = np.repeat([0, 0.5, 1], 8)
    gradient = rng.normal(size=(len(alphas), *cpd.values.shape))
    gradient[::8, 0], gradient[1::8, 1] = 9, 9
    current = np.broadcast_to(cpd.values, gradient.shape)
    tables = cpd.tied_choice(gradient, alphas, current)
    for table, g, alpha in zip(tables, gradient, alphas, strict=True):
        # The parameters can be read back from columns in which one of them acts alone.
        bad = table[0, :, :, 1]
        scale = bad if cpd.arguments()["rule"] == "cap" else bad / (1 - bad)
        found = [bad[0, 1], *(scale[[1, 0, 0], [1, 0, 2]] / scale[0, 1])]
        assert table == pytest.approx(expected(*found))
        for value, (low, high) in zip(found, ranges(triples, alpha), strict=True):
            assert low - 1e-9 <= value <= high + 1e-9
        best = max((g * corner).sum() for corner in corner_tables(expected, triples, alpha))
        assert (g * table).sum() >= best - 1e-9
    assert np.array_equal(cpd.tied_choice(0 * gradient, alphas, tables), tables)


def test_tied_choice_finds_a_peak_inside_the_ranges():
    cpd = MultiplierCPD("Y", (0.01, 0.02, 0.5), {"A": {1: 10}})
    # Raising the nominal value pays until the second column is capped, at 0.1, and then costs.
    (table,) = cpd.tied_choice(np.array([[[0, 0], [-1.0, 1]]]), [0], cpd.values[None])
    assert table[1] == pytest.approx([0.1, 1], abs=0.01)


def test_tied_choice_with_too_many_corners_to_try():
    parents = [f"X{i}" for i in range(9)]
    cpd = MultiplierCPD("Y", 0.001, {name: {1: (1, 2, 3)} for name in parents}, rule="adjust")
    gradient = np.zeros((1, *cpd.values.shape))
    for at in range(9):
        gradient[(0, 1, *np.eye(9, dtype=int)[at])] = (-1) ** at
    (table,) = cpd.tied_choice(gradient, [0], cpd.values[None])
    assert (gradient * table).sum() == pytest.approx(5 * 0.003 / 1.002 - 4 * 0.001)


def test_tied_choice_after_parents_are_removed():
    build, expected, triples = multiplier("adjust")
    cpd = build(*triples).marginalize(["B"], inplace=False).reduce([("C", "yes")], inplace=False)
    gradient = np.array([[[1.0, 1.0], [0, 0]]])
    (table,) = cpd.tied_choice(gradient, [0], cpd.values[None])
    assert table == pytest.approx(expected(*(t[2] for t in triples)).mean(axis=2)[:, :, 0])


def test_tiny_probabilities_keep_their_digits():
    cpd = NoisyOrCPD("Y", dict.fromkeys("AB", (1e-18, 2e-18, 5e-18)), leak=1e-20)
    entry = cpd.fuzzy_value(Y=1, A=1, B=1)
    assert entry.vertices == pytest.approx((2.01e-18, 4.01e-18, 10.01e-18), rel=1e-12, abs=0)


def test_the_mildest_state_takes_the_rest_at_every_level():
    effect = {"minor": (0.2, 0.4, 0.8), "major": (0.1, 0.2, 0.6)}
    cpd = NoisyMaxCPD("Y", {"A": {"yes": effect}}, state_names=GRADED)
    assert cpd.cuts([0.25, 0.5, 0.75])[0][:, 0, 1] == pytest.approx([0, 0, 0.2])


@pytest.fixture
def forty():
    parents = [f"X{i}" for i in range(40)]
    model = FuzzyBayesianNetwork([(parent, "Y") for parent in parents])
    model.add_cpds(*(FuzzyCPD(parent, 2, [[0.9], [0.1]]) for parent in parents))
    model.add_cpds(NoisyOrCPD("Y", dict.fromkeys(parents, (0.1, 0.2, 0.4)), leak=0.01))
    return model


def test_forty_parents_need_no_table(forty):
    cpd = forty.get_cpds("Y")
    assert forty.check_model() and forty.copy().get_cpds("Y") == cpd
    assert "X39=1" in str(cpd) and "X39=1" in cpd._repr_html_() and "NoisyOrCPD" in repr(cpd)
    assert cpd.get_value(Y=0, **dict.fromkeys(cpd.variables[1:], 1)) == pytest.approx(
        0.99 * 0.8**40
    )
    cut_off = forty.do("Y").get_cpds("Y").fuzzy_value(Y=0)
    assert cut_off.vertices == pytest.approx([0.99 * (1 - p / 2) ** 40 for p in (0.4, 0.2, 0.1)])
    forty.remove_node("X0")
    assert forty.check_model()
    witness = cpd.recompose([piece.to_pgmpy() for piece in cpd.decompose()])
    assert isinstance(witness, TabularCPD) and witness.is_crisp


def test_pgmpy_is_refused_a_huge_table_and_offered_the_pieces(forty):
    with pytest.raises(LimitError, match=r"2,199,023,255,552 entries.*decompose=True"):
        VariableElimination(forty).query(["Y"])
    crisp = forty.to_pgmpy(decompose=True)
    assert crisp.check_model() and crisp.observed == set(forty)
    assert VariableElimination(crisp).query(["Y"]).values[0] == pytest.approx(0.99 * 0.98**40)
    assert set(crisp.simulate(3, seed=0, show_progress=False)) == set(forty)


def test_hidden_names_avoid_the_users():
    model = FuzzyBayesianNetwork([("Y_leak", "Y")])
    model.add_cpds(
        FuzzyCPD("Y_leak", 2, [[0.5], [0.5]]), NoisyOrCPD("Y", {"Y_leak": 0.4}, leak=0.1)
    )
    answer = VariableElimination(model.to_pgmpy(decompose=True)).query(["Y"])
    assert answer.values[0] == pytest.approx(0.9 * 0.8)


def test_a_wide_and_gate_counts_in_two_states():
    cpd = GateCPD("Y", [f"X{i}" for i in range(100)], "AND")
    assert max(piece.values.size for piece in cpd.decompose()) == 8


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: GateCPD("Y", ["A", "B"], 3), "from 1 to 2: got 3"),
        (lambda: GateCPD("Y", ["A", "B"], "xor"), "got 'xor'"),
        (lambda: GateCPD("Y", [], "or"), "at least one parent"),
        (lambda: GateCPD("Y", ["A"], 1, leak=(0, 0.5, 1.5)), "leak of gate 'Y': 1.5 is not"),
        (lambda: GateCPD("Y", ["A"], 1, state_names=NAMES), "which state of 'A' is the active"),
        (lambda: GateCPD("Y", ["A"], 1, active={"a": 0}), "`active` names 'a'"),
        (lambda: GateCPD("Y", ["A"], 1, active="yes", state_names=NAMES), "'bad', 'good'"),
        (lambda: NoisyOrCPD("Y", {"A": (0.3, 0.2, 0.4)}), "A=1 of 'Y': low 0.3 is above mode 0.2"),
        (lambda: NoisyOrCPD("Y", {"A": {"on": 0.1}}), "cause 'A' of 'Y': 'A' has no state 'on'"),
        (lambda: NoisyOrCPD("Y", ["A"]), "must map parents to probabilities"),
        (lambda: NoisyOrCPD("Y", {"A": 0.1}, state_names=GRADED), "must have two states"),
        (
            lambda: NoisyMaxCPD("Y", {"D": {1: {"minor": 0.7, "major": 0.5}}}, state_names=GRADED),
            r"cause D=1 of 'Y'.* sum to 1.2",
        ),
        (lambda: MultiplierCPD("Y", 0.1, {"A": {1: 0}}), "A=1 in 'Y' must be above 0"),
        (lambda: MultiplierCPD("Y", math.nan, {"A": {}}), "nan is not a finite"),
        (lambda: MultiplierCPD("Y", 0.1, {"A": {}}, rule="clip"), "use cap or adjust"),
    ],
)
def test_bad_parameters_are_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
