import json

import pytest

from fmea_adapters.examples import load_example


@pytest.fixture(scope="session")
def tank_case(cases):
    return json.loads((cases / "tank.json").read_text())


@pytest.fixture(scope="session")
def tank_file():
    return load_example("tank").files[0]


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file
