"""What the pages about a system share: its title and its inputs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fmea_adapters.report.components import MEASURES
from fmea_adapters.systems import System
from fuzzybn.report.parts import Table, counted, figure, listed, quoted

INDEPENDENCE = (
    "Components are taken to fail independently of each other. Probabilities come from the whole "
    "logic of the system, with no rare-event approximation."
)


def title_of(system: System | None, options: Mapping[str, Any]) -> str:
    """Return the system's title, or else the name of its file."""
    return (system and system.title) or options["file"].name


def measure_words(measure: str) -> str:
    """Say what a measure means."""
    name, meaning = MEASURES[measure]
    return f"The {name} ({measure}) is {meaning}."


def system_inputs(system: System, options: Mapping[str, Any]) -> list[str | Table]:
    """Say where the structure and the data came from, and list the data."""
    count = counted(len(system.components), "component")
    words = f"The structure, of {count}, is that of {quoted(options['file'].name)}"
    words += "." if system.top == "System" else f", under the top event {quoted(system.top)}."
    if options["data"]:
        words += f" Rows of {quoted(options['data'].name)} replace that file's data."
    if times := system.mission_times:
        words += (
            f" Rates became probabilities for a mission time of {listed(list(map(figure, times)))}."
        )
    if (spread := options.get("spread")) is not None:
        words += f" Each crisp probability was widened by a spread of {spread:g}, as an assumption."
    if (factor := options.get("error_factor")) is not None:
        words += (
            f" Each crisp probability was given an error factor of {factor:g}, as an assumption."
        )
    data = system.to_frame().rename(columns=lambda name: name.replace("_", " "))
    is_fuzzy = any(not getattr(cell, "is_crisp", True) for cell in data.to_numpy().ravel())
    return [words, Table.of("Components", data, Table.VERTICES if is_fuzzy else "")]
