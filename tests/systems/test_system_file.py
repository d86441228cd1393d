import gzip
import json
import math

import pytest

from fmea_adapters import System
from fuzzybn import FuzzyWarning, InputError


@pytest.fixture
def sample(cases):
    return cases.parent / "systems" / "cooling_v1.yaml"


def test_version_1_still_reads(sample):
    p1, p2, p3 = math.exp(-0.1), math.exp(-0.2), math.exp(-0.01)
    with_grid = p1 * p2 + p1 * p3 + p2 * p3 - 2 * p1 * p2 * p3
    pumping = 0.99 * with_grid + 0.01 * 0.95 * p1 * p2
    piping, sensing = (1 - 0.01 * 0.02) * 0.999, 1 - 0.002 * 0.1
    system = System.read(sample)
    assert system.title == "Cooling"
    assert system.reliability().mode == pytest.approx(pumping * piping * sensing, rel=1e-12)
    assert system.importance()["cost"].dropna().to_dict() == {"Grid": 15}


def test_a_block_as_the_top_and_another_mission_time(sample):
    assert System.read(sample, top="Power").failure_probability().mode == pytest.approx(0.0005)
    pumps = System.read(sample, top="Pumps", mission_time=0)
    assert pumps.failure_probability() == 0


def test_a_component_left_out_of_the_structure_is_named(write):
    text = "works_when: B\ncomponents: {A: {reliability: 0.5}, B: {reliability: 0.9}}"
    with pytest.warns(FuzzyWarning, match="does not use A"):
        system = System.read(write("system.yaml", text))
    assert system.importance()["birnbaum"].to_dict() == {"A": 0, "B": 1}


def test_gzipped_json_of_a_fault_tree(write):
    data = {"A": {"reliability": "50%"}, "B": {"reliability": 0}}
    text = json.dumps({"fails_when": "A & B", "components": data})
    assert System.read(write("tree.gz", gzip.compress(text.encode()))).failure_probability() == 0.5


def test_vertices_as_text_and_labels_as_typed(write):
    text = """
    works_when: A & B
    components:
      A: {failure_probability: ["0.01", 2%, "0,05"], label: 1.10}
      B: {reliability: 1, label: }
    """
    system = System.read(write("system.yaml", text))
    assert system.failure_probability().vertices == (0.01, 0.02, 0.05)
    assert system.to_frame()["label"].dropna().tolist() == ["1.10"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("components: [A]", "either the key 'works_when' or 'fails_when'"),
        (b"PK\x03\x04\x00", "a spreadsheet holds no structure"),
        ("works_when: A\ncomponents:\n  A: {cost: }", "line 3, component 'A': cost has no value"),
        ("works_when: A\nfails_when: A\ncomponents: [A]", "either the key"),
        ("version: 2\nworks_when: A\ncomponents: [A]", "line 1: this release reads version 1"),
        ("works_when: A & G\ncomponents: [A]", "line 1: 'G' is undefined"),
        ("works_when: G\nblocks: {G: A & H, H: G}\ncomponents: [A]", "cycle: G -> H -> G"),
        ("works_when: A\nblocks: {A: B}\ncomponents: [A, B]", "both a block and a component"),
        ("works_when: {k: 3, out_of: [A, B]}\ncomponents: [A, B]", "k must be"),
        ("works_when: {series: []}\ncomponents: [A]", "at least one part"),
        ("works_when: A\ncomponents:\n  A: {reliability: 2}", "line 3, component 'A': reliability"),
        ("works_when: A\ncomponents:\n  A: {reliabilty: 1}", "did you mean 'reliability'"),
        ("works_when: A\ncomponents: [A]\nmision_time: 3", "line 3: unknown key"),
    ],
)
def test_bad_files(write, text, message):
    with pytest.raises(InputError, match=f"system.yaml.*{message}"):
        System.read(write("system.yaml", text))
