import warnings

import pytest

from fuzzybn.errors import FuzzyWarning


@pytest.fixture
def quiet():
    """Hide the note on evidence that only some tables allow, which has tests of its own."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FuzzyWarning)
        yield
