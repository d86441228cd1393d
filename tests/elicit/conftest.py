import json

import pytest


@pytest.fixture(scope="session")
def case(cases):
    """Load a published case by name."""
    return lambda name: json.loads((cases / f"{name}.json").read_text(encoding="utf-8"))


@pytest.fixture
def written(tmp_path):
    """Write text to a file and return its path."""

    def write(text, name="panel.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return str(tmp_path / name)

    return write
