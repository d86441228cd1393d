"""How far an order depends on the thresholds, and on the components' data."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, replace
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from fmea_adapters.decision import kernel
from fmea_adapters.decision.electre import (
    MAX_ALTERNATIVES,
    Outranking,
    Thresholds,
    order_text,
    read_criteria,
)
from fmea_adapters.decision.kernel import Floats
from fmea_adapters.decision.phases import criteria_of
from fmea_adapters.systems import System
from fuzzybn.errors import InputError, LimitError

_COUNTS = ["descending_first", "descending_last", "ascending_first", "ascending_last"]
_CELLS_AT_ONCE = 2**20
_MOST_DRAWS_AT_ONCE = 1000  # keeps the progress bar moving


def threshold_sweep(result: Outranking, **values: Iterable[float]) -> pd.DataFrame:
    """Return the orders under other thresholds, a row for each combination.

    Parameters
    ----------
    result : Outranking
        The ranking to test.
    **values
        Lists for any of ``c_strong``, ``c_weak``, ``d_strong`` and ``d_weak``; the others stay as
        they are. With none, each moves by 0.1 either way. Combinations that are out of order are
        left out.

    Returns
    -------
    DataFrame
        The thresholds, the three orders as text, and whether the final order is `unchanged`.
    """
    axes = _sweep_axes(result.thresholds, values)
    final, rows = kernel.intersection(*result._orders), []
    for c_strong, c_weak, d_strong, d_weak in product(*axes.values()):
        if c_weak <= c_strong and d_strong <= d_weak:
            other = replace(result, thresholds=Thresholds(c_strong, c_weak, d_strong, d_weak))
            texts = map(order_text, (other.descending, other.ascending, other.ranking))
            same = np.array_equal(kernel.intersection(*other._orders), final)
            rows.append((*astuple(other.thresholds), *texts, same))
    if not rows:
        raise InputError("the thresholds are out of order in every combination")
    return pd.DataFrame(rows, columns=[*axes, "descending", "ascending", "ranking", "unchanged"])


def _sweep_axes(own: Thresholds, values: Mapping[str, Iterable[float]]) -> dict[str, list[float]]:
    if unknown := set(values) - set(vars(own)):
        raise InputError(f"the thresholds are named {', '.join(vars(own))}: got {min(unknown)!r}")
    if values:
        given = {**vars(own), **values}
        return {name: list(x) if isinstance(x, Iterable) else [x] for name, x in given.items()}
    return {
        name: sorted({min(max(round(value + step, 12), 0), 1) for step in (-0.1, 0, 0.1)})
        for name, value in vars(own).items()
    }


def monte_carlo(
    system: System,
    phase: str | Sequence[str],
    draws: int = 10_000,
    *,
    seed: int = 0,
    reliability: tuple[float, float] = (0.5, 1.0),
    availability: tuple[float, float] = (0.5, 1.0),
    cost: tuple[float, float] = (1500.0, 5000.0),
    progress: bool | None = None,
    weights: Any = None,
    directions: Any = None,
    thresholds: Thresholds | Mapping[str, float] | None = None,
    count_ties: bool = False,
) -> pd.DataFrame:
    """Count how often each component comes first and last when all data is drawn at random.

    Only the system's structure is used. Every member of a tied group counts.

    Parameters
    ----------
    system, phase
        As for `prioritize`.
    draws : int, default 10,000
        How many systems to draw.
    seed : int, default 0
        The same seed gives the same counts.
    reliability, availability, cost : (float, float)
        The ranges from which each component's values are drawn, uniformly.
    progress : bool, optional
        Whether to show a progress bar; by default only on a terminal.
    weights, directions, thresholds, count_ties
        As for `electre`.

    Returns
    -------
    DataFrame
        By component: descending_first, descending_last, ascending_first and ascending_last.
    """
    criteria, limits, size = criteria_of(phase), Thresholds.of(thresholds), len(system.components)
    shares, signs = read_criteria(list(criteria), weights, directions)
    ranges = _checked_ranges(reliability=reliability, availability=availability, cost=cost)
    _check_study(criteria, size, draws, seed)
    generator, counts = np.random.default_rng(seed), np.zeros((4, size), dtype=np.int64)
    batch = min(_MOST_DRAWS_AT_ONCE, max(_CELLS_AT_ONCE // size**2, 1))
    with tqdm(total=draws, unit="draw", disable=None if progress is None else not progress) as bar:
        for done in range(0, draws, batch):
            drawn = generator.uniform(
                ranges[:, 0], ranges[:, 1], (min(batch, draws - done), size, 3)
            )
            matrices = _matrices(system, criteria, drawn) * signs
            relations = limits.relations(*kernel.indices(matrices, shares, count_ties))
            for at, place in zip((0, 2), kernel.orders(*relations), strict=True):
                counts[at] += (place == 1).sum(axis=0)
                counts[at + 1] += (place == place.max(axis=1, keepdims=True)).sum(axis=0)
            bar.update(len(drawn))
    return pd.DataFrame(counts.T, pd.Index(system.components, name="component"), _COUNTS)


def _matrices(system: System, criteria: list[str], drawn: Floats) -> Floats:
    reliability, availability, cost = np.moveaxis(drawn, -1, 0)
    # The system's cost shifts a whole criterion, which changes no comparison.
    measures = {**system.importance_at(1 - reliability), "cost": cost}
    if "availability" in criteria:
        measures["availability"] = system.importance_at(1 - availability)["birnbaum"]
    return np.stack([measures[criterion] for criterion in criteria], axis=-1)


def _checked_ranges(**ranges: tuple[float, float]) -> Floats:
    for name, ends in ranges.items():
        most = math.inf if name == "cost" else 1
        if np.shape(ends) != (2,) or not 0 <= ends[0] <= ends[1] <= most or math.isinf(ends[1]):
            raise InputError(f"the range of {name} must rise, within 0 to {most}: got {ends!r}")
    return np.array(list(ranges.values()), dtype=float)


def _check_study(criteria: list[str], size: int, draws: Any, seed: Any) -> None:
    for name, value, least in (("draws", draws, 1), ("the seed", seed, 0)):
        if not isinstance(value, Integral) or int(value) < least:
            raise InputError(f"{name} must be a whole number from {least}: got {value!r}")
    if "credible_improvement_potential" in criteria:
        raise InputError("the study draws no best achievable values; use improvement_potential")
    if not 1 <= size <= MAX_ALTERNATIVES:
        raise LimitError(f"the study takes 1 to {MAX_ALTERNATIVES:,} components: got {size:,}")
