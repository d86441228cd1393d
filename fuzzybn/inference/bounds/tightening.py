"""A backward pass that denies a column most of the freedom to differ from context to context.

Let ``w`` be the weights of a column's contexts, which the tables upstream decide, and ``d`` what a
move away from a reference column gains in each. The column really gains ``max(0, w·d)``, where
a plain pass grants ``w·d⁺``. A plain pass over the upstream tables alone proves
``w·d⁺ <= rho w·d⁻`` for all their choices, and then ``w·d <= (1 - 1/rho) w·d⁺``. So only that
share of the gain is granted, and none if ``rho <= 1``.

The reference tables only steer the pass. The bound holds whatever they are.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fuzzybn.inference.bounds.box import Box, Choice, Rows
from fuzzybn.inference.bounds.columns import Columns, Polytopes, Segments
from fuzzybn.inference.bounds.effort import Meter
from fuzzybn.inference.bounds.enclosure import safe_root, signed_pass
from fuzzybn.inference.bounds.plan import Plan
from fuzzybn.inference.wide import weighted_sum
from fuzzybn.numbers.arithmetic import Floats

Share = Callable[[Floats], Floats]

_PULL_TO_CENTRE = 0.05  # so that no reachable context has a reference weight of zero
_NEWTON_TRIES, _NEWTON_OVERSHOOT = 3, 0.15
_MOST_ENTRIES = 2**21
_CLEAR_SHARE = 1e-12


@dataclass(frozen=True)
class Tightened:
    """A pass's bound, its best reply to the reference weights, and each column's slack."""

    excess: Floats
    choice: Choice
    slack: list[Floats]


def tightened_pass(
    plan: Plan, box: Box, payoff: Floats, reference: Choice, negligible: Floats, meter: Meter
) -> Tightened:
    """Bound the expected payoff, tightening the columns whose slack is more than `negligible`."""
    pulled = [x + _PULL_TO_CENTRE * (c - x) for x, c in zip(reference, box.centre(), strict=True)]
    rows = payoff.shape[-1]
    weights = _context_weights(plan, box.tables(pulled), rows)
    choice = [np.empty_like(part) for part in reference]
    slack = [np.zeros(part.shape[1:]) for part in reference]
    for step, bucket in enumerate(plan.buckets):
        assert bucket.signed is not None
        payoff = bucket.signed.aligned(payoff)
        if bucket.variable not in box.slots:
            payoff = weighted_sum(box.columns(bucket.variable, bucket.table_shape).data, payoff)
            continue
        group, place = box.slots[bucket.variable]
        flat = (bucket.columns, bucket.contexts, rows)
        values = np.broadcast_to(payoff, (len(payoff), *bucket.shape, rows)).reshape((-1, *flat))
        upstream = _Upstream(plan, step, box, meter)
        payoff, choice[group][:, place], slack[group][place] = _column_step(
            box.columns(bucket.variable, (bucket.columns, 1)),
            values,
            weights[step].reshape(flat),
            negligible,
            upstream,
        )
        payoff = payoff.reshape((*bucket.shape, rows))
    meter.spend(12 * plan.work * rows, 6 * len(plan.buckets))
    return Tightened(payoff, choice, slack)


def _context_weights(plan: Plan, tables: list[Floats], rows: int) -> list[Floats]:
    """Return the weight of each entry of each bucket's message, working down from the roots."""
    weights = [np.ones(rows)]
    for before, bucket in zip(plan.buckets[-2::-1], plan.buckets[:0:-1], strict=True):
        assert bucket.signed is not None
        table, axes = tables[bucket.variable], bucket.signed.axes
        joint = table.reshape((len(table), *bucket.table_shape, -1)) * weights[-1]
        summed = joint.sum(
            axis=tuple(at for at, size in enumerate(bucket.signed.shape) if size == 1)
        )
        arranged = summed.reshape([(*before.shape, rows)[axis] for axis in axes])
        weights.append(arranged.transpose(np.argsort(axes)))
    return weights[::-1]


def _column_step(
    columns: Columns, values: Floats, weights: Floats, negligible: Floats, upstream: _Upstream
) -> tuple[Floats, Floats, Floats]:
    """Return the message, the reference columns and their slack.

    `values` has the axes (state, column, context, row), and `weights` the last three.
    """
    expected = np.einsum("kpcb,pcb->kpb", values, weights)[:, :, None]
    reference = columns.best(expected)
    held = weighted_sum(reference, values)
    if values.shape[2] == 1:
        return held, reference[:, :, 0], np.zeros(1)
    message = weighted_sum(columns.best(values), values)
    slack = np.einsum("pcb,pcb->pb", message - held, weights)
    column, row = np.nonzero(slack > negligible)
    affordable = upstream.affordable() // max(len(values) - 1, 1)
    if len(row) > affordable:
        top = np.argsort(negligible[row] / slack[column, row], kind="stable")[:affordable]
        column, row = column[top], row[top]
    if len(row):

        def picked(array: Floats) -> Floats:
            return np.moveaxis(array[:, column, :, row], 0, -1)

        def share(gains: Floats) -> Floats:
            return upstream.share_to_grant(gains, column, row)

        own = type(columns)(picked(columns.data))
        if isinstance(own, Segments):
            tight = _segment_message(own, picked(values), picked(reference), share)
        else:
            assert isinstance(own, Polytopes)
            tight = _polytope_message(own, picked(values), picked(expected), share)
        left = ((tight.T - held[column, :, row]) * weights[column, :, row]).sum(axis=1)
        better = left < slack[column, row]
        message[column[better], :, row[better]] = tight.T[better]
        slack[column[better], row[better]] = left[better]
    return message, reference[:, :, 0], slack


def _segment_message(columns: Segments, values: Floats, reference: Floats, share: Share) -> Floats:
    first, second = columns.ends
    held = weighted_sum(reference, values)
    other = weighted_sum(np.where((reference == first).all(axis=0), second, first), values)
    granted = share((other - held)[None])[0]
    return (1 - granted) * held + granted * np.maximum(held, other)


def _polytope_message(columns: Polytopes, values: Floats, expected: Floats, share: Share) -> Floats:
    """Treat each state's trade of mass with the pivot, the state served last, as one move."""
    lower, width, mass = columns.parts
    fill = columns.fill(expected)
    full, partial = fill > width / 2, np.minimum(fill, width - fill)
    last_full = np.where(full, expected, np.inf).argmin(axis=0)
    pivot = np.where(partial.max(axis=0) > _CLEAR_SHARE * mass, partial.argmax(axis=0), last_full)
    direction = np.where(full, -1.0, 1.0) * (width > 0)
    gains = direction * (values - np.take_along_axis(values, pivot[None], axis=0))
    granted = direction * share(gains) * np.maximum(gains, 0)
    return weighted_sum(lower + fill, values) + weighted_sum(columns.fill(granted) - fill, granted)


class _Upstream:
    """Plain passes over the buckets that follow one step."""

    def __init__(self, plan: Plan, step: int, box: Box, meter: Meter) -> None:
        self.bucket, self.buckets = plan.buckets[step], plan.buckets[step + 1 :]
        self.box, self.meter = box, meter
        self.work = 5 * sum(bucket.size for bucket in self.buckets)

    def affordable(self) -> int:
        """Return how many moves may be examined here, leaving budget for the later steps."""
        return int(max(self.meter.left, 0) / 2 / (2 * self.work))

    def share_to_grant(self, gains: Floats, column: Rows, row: Rows) -> Floats:
        """Return ``1 - 1/rho`` for gains with the axes (move, context, column and row)."""
        gaining, losing = (gains > 0).any(axis=1), (gains < 0).any(axis=1)
        share = gaining.astype(float)
        move, pair = np.nonzero(gaining & losing)
        batch = max(1, _MOST_ENTRIES // max(bucket.size for bucket in self.buckets))
        for start in range(0, len(move), batch):
            moves, pairs = move[start : start + batch], pair[start : start + batch]
            ratio = self._largest_ratio(gains[moves, :, pairs], column[pairs], row[pairs])
            share[moves, pairs] = 1 - 1 / ratio
        return share[:, None]

    def _largest_ratio(self, gains: Floats, column: Rows, row: Rows) -> Floats:
        bucket, plus, minus = self.bucket, np.maximum(gains, 0), np.maximum(-gains, 0)

        def run(rows: Rows, trial: Floats) -> tuple[Floats, Floats]:
            both = np.zeros((2, bucket.columns, bucket.contexts, len(rows)))
            parts = plus[rows] - trial[:, None] * minus[rows], minus[rows]
            both[:, column[rows], :, np.arange(len(rows))] = np.stack(parts, axis=1)
            payoff, base = both.reshape((2, *bucket.shape, -1))
            self.meter.spend(self.work * len(rows), 2 * len(self.buckets) + 4)
            return signed_pass(self.buckets, self.box, row[rows], payoff, base, {})

        return safe_root(run, np.ones(len(row)), _NEWTON_OVERSHOOT, _NEWTON_TRIES)
