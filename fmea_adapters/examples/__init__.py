"""The examples that come with the package.

An example is a file ``NAME.example.yaml`` in this folder, with a ``title``, a ``source``, the
``files`` beside it that it uses, and the ``commands`` of ``fuzzy-fmea`` that show it.
"""

import shlex
from dataclasses import dataclass
from pathlib import Path

from fuzzybn import InputError
from fuzzybn.io import read_document

__all__ = ["Example", "example_names", "load_example"]

_FOLDER = Path(__file__).parent
_SUFFIX = ".example.yaml"


@dataclass(frozen=True)
class Example:
    """One example.

    Attributes
    ----------
    title, source : str
        What it is, and where its figures come from.
    files : list of Path
        Its data, the main file first.
    commands : list of list of str
        The arguments of each command, which name the files without a folder.
    """

    title: str
    source: str
    files: list[Path]
    commands: list[list[str]]


def example_names() -> list[str]:
    """Return the names of the examples.

    Examples
    --------
    >>> "cvcs" in example_names()
    True
    """
    return sorted(path.name.removesuffix(_SUFFIX) for path in _FOLDER.glob(f"*{_SUFFIX}"))


def load_example(name: str) -> Example:
    """Return an example.

    Parameters
    ----------
    name : str
        One of `example_names`, in any letter case.
    """
    if name.lower() not in example_names():
        raise InputError(f"unknown example {name!r}; there are {', '.join(example_names())}")
    entry = read_document(_FOLDER / f"{name.lower()}{_SUFFIX}")
    return Example(
        entry["title"].text(),
        entry["source"].text(),
        [_FOLDER / file.text() for file in entry["files"].sequence()],
        [shlex.split(line.text()) for line in entry["commands"].sequence()],
    )
