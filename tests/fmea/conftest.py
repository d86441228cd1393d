import warnings
from pathlib import Path

import pytest
from openpyxl import Workbook

from fuzzybn import FuzzyWarning


@pytest.fixture(autouse=True)
def _quiet_notices():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", FuzzyWarning)
        warnings.simplefilter("ignore", FutureWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        yield


@pytest.fixture(scope="session")
def worksheets():
    return Path(__file__).parents[1] / "data" / "worksheets"


@pytest.fixture
def csv(tmp_path):
    """Write lines to a file, and return its path."""

    def write(*lines, encoding="utf-8", name="sheet.csv"):
        (tmp_path / name).write_bytes("\n".join([*lines, ""]).encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def xlsx(tmp_path):
    """Write rows to a workbook, and return its path. Keywords add sheets."""

    def write(rows, merged=(), **others):
        book = Workbook()
        for row in rows:
            book.active.append(row)
        for area in merged:
            book.active.merge_cells(area)
        for name, more in others.items():
            sheet = book.create_sheet(name)
            for row in more:
                sheet.append(row)
        book.save(tmp_path / "sheet.xlsx")
        return tmp_path / "sheet.xlsx"

    return write
