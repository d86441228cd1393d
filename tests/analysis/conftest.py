import pytest

from fuzzybn.examples import load_example


@pytest.fixture
def electrician():
    return load_example("electrician")
