"""Exports that load on first use, because importing pgmpy or pandas takes seconds."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def lazy_exports(package: str, homes: Mapping[str, str]) -> Callable[[str], Any]:
    """Return a module ``__getattr__`` that imports each name from its home submodule.

    Parameters
    ----------
    package : str
        The ``__name__`` of the package.
    homes : mapping
        Exported name to the submodule that defines it, relative to `package`.

    Returns
    -------
    callable
        To be bound to ``__getattr__`` in the package.
    """

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = getattr(import_module(f"{package}.{homes[name]}"), name)
        setattr(sys.modules[package], name, value)
        return value

    return load
