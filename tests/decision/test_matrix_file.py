import pytest

from fmea_adapters.decision import read_decision_matrix
from fuzzybn import FuzzyWarning, InputError

EXPECTED = {"risk": {"pump": 9, "fan": 5}, "cost": {"pump": 2500, "fan": 1200.5}}


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "matrix.csv").write_text(text, encoding="utf-8")
        return read_decision_matrix(tmp_path / "matrix.csv").to_dict()

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        'item,risk,cost\npump,9,"$2,500"\nfan,5,"$1,200.50"\n',
        "item;risk;cost\npump;9;R$ 2.500\nfan;5;R$ 1.200,50\n",
        "item;risk;cost\npump;9;2 500 €\nfan;5;1 200,5 €\n",
        "```\n| item | risk | cost |\n|--|--|--|\n| pump | 9 | 2500 |\n| fan | 5 | 1200.5 |\n```",
    ],
)
def test_matrices_as_people_save_them(read, text):
    assert read(text) == EXPECTED


def test_a_blank_criterion_is_not_dropped_in_silence(read):
    with pytest.warns(FuzzyWarning, match="left out: 'downtime'"):
        assert read("item,downtime,risk,cost\npump,,9,2500\nfan,,5,1200.5\n") == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,risk,cost\nWeights,0.7,0.3\npump,9,2\n", "line 2: a row of weights"),
        ("item,risk,cost\npump,9,2\nPeso (%),70,30\n", "line 3: a row of weights"),
        ("item,risk,cost\npump,9,$2\nfan,5,£3\n", "line 3, 'cost' .*one currency"),
        ("item,risk,cost\npump,9,2\nfan,5,3,4\n", "line 3: 4 cells"),
    ],
)
def test_bad_matrices(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
