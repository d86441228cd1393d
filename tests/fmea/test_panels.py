"""Several experts, and the comparison of methods."""

import json

import numpy as np
import pandas as pd
import pytest

from fmea_adapters import rank, read_worksheet
from fmea_adapters.fmea import WorksheetError, compare
from fuzzybn import FuzzyWarning, InputError

CRITERIA = ["Severity", "Occurrence", "Detection"]


@pytest.fixture
def case(cases):
    return json.loads((cases / "cpp.json").read_text())


@pytest.fixture
def options(case):
    return {"weights": case["importance"], "beta": case["beta"]}


def test_published_panel(cases, case, options):
    sheet = read_worksheet(cases / "cpp_panel.csv", **options)
    for name, expected in case["similarity_upper_triangle"].items():
        found = sheet.panel[name.split()[0], name.split()[1].lower()].similarities
        assert found[np.triu_indices(4, 1)] == pytest.approx(expected, abs=1e-3)
    ranking = rank(sheet, "cpp").set_index("failure_mode")
    assert ranking.index.tolist() == case["order"]
    for mode, row in ranking.iterrows():
        assert row["score"] == pytest.approx(case["score"][mode], abs=1e-4)
        for name, chance in zip(CRITERIA, case["probability_of_maximum_SOD"][mode], strict=True):
            assert row[f"chance_{name.lower()}"] == pytest.approx(chance, abs=1e-4)
            assert row[name.lower()].vertices == pytest.approx(
                case["aggregated"][mode][name], abs=1e-4
            )


def test_every_layout_of_a_panel_gives_the_same(cases, options):
    long = pd.read_csv(cases / "cpp_panel.csv")
    triples = long.assign(Rating=[f"({a}; {b}; {c})" for a, b, c in long.iloc[:, 3:].to_numpy()])
    triples = triples.drop(columns=["Min", "Mode", "Max"])

    def pivot(frame, rows, columns, values="Rating"):
        return frame.pivot(index=["Failure mode", *rows], columns=columns, values=values)

    wide = pivot(triples, [], ["Expert", "Criterion"])
    vertices = pivot(long, ["Expert"], "Criterion", ["Min", "Mode", "Max"])
    layouts = [
        triples,
        long.sample(frac=1, random_state=0).sort_values("Failure mode"),
        pivot(triples, ["Expert"], "Criterion"),
        pivot(triples, ["Criterion"], "Expert"),
        wide,
        wide.swaplevel(axis=1),
        wide.set_axis([f"{c[0]} ({e})" for e, c in wide.columns], axis=1),
        vertices.set_axis([f"{c} {part}" for part, c in vertices.columns], axis=1),
        vertices.swaplevel(axis=1),
    ]
    expected = read_worksheet(long, **options).ratings
    for at, layout in enumerate(layouts):
        assert read_worksheet(layout, **options).ratings == pytest.approx(expected), at
    weighted = long.assign(Weight=long["Expert"].map(options["weights"]))
    assert read_worksheet(weighted, beta=0.2).ratings == pytest.approx(expected)


def test_experts_are_known_by_their_weights_and_may_pass(csv):
    path = csv(
        "Failure mode,Severity operator,Severity designer,O (operator),O (designer)", "Leak,4,8,2,"
    )
    with pytest.warns(FuzzyWarning, match="not every expert"):
        sheet = read_worksheet(path, weights={"operator": 3, "designer": 1}, beta=1)
    assert sheet.ratings[0, :, 0].tolist() == [5, 2]


def test_a_panel_after_action(csv):
    path = csv("Failure mode,Expert,S,O,New O", "Leak,E1,4,6,2", ",E2,8,4,3")
    assert rank(read_worksheet(path, beta=1))[["score", "change"]].iloc[0].tolist() == [30, -15]


def test_an_expert_column_alone_makes_no_panel(csv):
    sheet = read_worksheet(csv("Failure mode,Expert,S,O", "Leak,E1,4,6", "Jam,E2,8,4"))
    assert sheet.panel is None
    assert sheet.frame["Expert"].tolist() == ["E1", "E2"]


@pytest.mark.parametrize(
    ("last", "message"),
    [("Jam,E1,S,3", "no rating for occurrence"), ("Leak,e1,S,5", "same expert")],
)
def test_missing_and_repeated_opinions(csv, last, message):
    with pytest.raises(WorksheetError, match=message):
        read_worksheet(
            csv("Failure mode,Expert,Criterion,Rating", "Leak,E1,S,4", "Leak,E1,O,4", last)
        )


def test_beta_ranges_meet_where_the_order_turns(csv):
    # Two experts agree equally, so A's severity is 5 + 3 β with these weights. B's is 6.
    path = csv("Failure mode,Expert,S,O", "A,E1,8,1", "A,E2,2,1", "B,E1,6,1", "B,E2,6,1")
    sheet = read_worksheet(path, weights={"E1": 1, "E2": 0}, similarity="distance")
    result = compare(sheet, ["rpn"])
    first, second = result.beta_ranges.itertuples()
    assert (first.beta_from, first.order, first.as_ranked) == (0, "B > A", False)
    assert (second.beta_to, second.order, second.as_ranked) == (1, "A > B", True)
    assert 1 / 3 - 1e-4 < first.beta_to < 1 / 3 < second.beta_from < 1 / 3 + 1e-4
    averaged = result.plain_average[["failure_mode", "rpn", "rpn averaged"]]
    assert averaged.to_numpy().tolist() == [["A", 1, 2], ["B", 2, 1]]


def test_correlations_and_disagreements(csv):
    path = csv("Failure mode,S,O,D", "A,10,4,2", "B,4,6,5", "C,3,6,6", "D,2,2,2")
    result = compare(read_worksheet(path), ["rpn", "action-priority"])
    # RPN ranks A third, B first and C second; the priorities are H, M, L and L.
    assert result.disagreements[["failure_mode", "disagreement"]].to_numpy().tolist() == [
        ["A", 2],
        ["B", 1],
        ["C", 1],
    ]
    row = result.correlations.iloc[0]
    assert row["spearman"] == pytest.approx(np.corrcoef([3, 1, 2, 4], [1, 2, 3.5, 3.5])[0, 1])
    assert row["kendall"] == pytest.approx((3 - 2) / np.sqrt(6 * 5))
    assert result.beta_ranges is None


def test_a_method_that_does_not_apply_is_left_out_unless_asked_for(worksheets):
    sheet = read_worksheet(worksheets / "no_detection.csv")
    with pytest.warns(FuzzyWarning, match="action-priority is left out"):
        assert "action-priority" not in compare(sheet).ranks
    with pytest.raises(InputError, match="needs a detection rating"):
        compare(sheet, ["rpn", "action-priority"])
