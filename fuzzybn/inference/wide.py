"""Arrays whose entries each carry their own exponent, so that products never underflow.

Hundreds of findings can make one state 1e-900 times as likely as another, and later findings can
reverse that, so one scale factor for a whole table is not enough. The kernels are written against
the few operations here, and run on plain arrays whenever that is provably safe.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzybn.numbers.arithmetic import Floats

_EXPONENT_OF_ZERO = -(2**40)
_FLOAT_RANGE = 1000  # binary exponents beyond this are too near the ends of a double


class Wide:
    """An array of ``mantissa * 2**exponent``."""

    __array_ufunc__ = None  # makes `array * wide` come here

    def __init__(self, mantissa: Any, exponent: Any = 0) -> None:
        self.mantissa, shift = np.frexp(mantissa)
        self.exponent = np.where(
            self.mantissa == 0, _EXPONENT_OF_ZERO, shift.astype(np.int64) + exponent
        )

    @classmethod
    def rearranged(cls, mantissa: Floats, exponent: Any) -> Wide:
        """Wrap parts that were taken from other wide numbers, and so need no rescaling."""
        numbers = cls.__new__(cls)
        numbers.mantissa, numbers.exponent = mantissa, exponent
        return numbers

    @property
    def shape(self) -> tuple[int, ...]:
        """As for an array."""
        return self.mantissa.shape

    def reshape(self, shape: tuple[int, ...]) -> Wide:
        """As for an array."""
        return Wide.rearranged(self.mantissa.reshape(shape), self.exponent.reshape(shape))

    def transpose(self, axes: tuple[int, ...]) -> Wide:
        """As for an array."""
        return Wide.rearranged(self.mantissa.transpose(axes), self.exponent.transpose(axes))

    def sum(self, axis: int | tuple[int, ...]) -> Wide:
        """As for an array."""
        top = self.exponent.max(axis=axis, keepdims=True)
        return Wide(_scaled(self.mantissa, self.exponent - top).sum(axis=axis), top.squeeze(axis))

    def __getitem__(self, index: Any) -> Wide:
        return Wide.rearranged(self.mantissa[index], self.exponent[index])

    def __mul__(self, other: Any) -> Wide:
        other = _widened(other)
        return Wide(self.mantissa * other.mantissa, self.exponent + other.exponent)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Wide:
        other = _widened(other)
        return Wide(self.mantissa / other.mantissa, self.exponent - other.exponent)

    def __rtruediv__(self, other: Any) -> Wide:
        return _widened(other) / self

    def __sub__(self, other: Any) -> Wide:
        other = _widened(other)
        top = np.maximum(self.exponent, other.exponent)
        own, others = (_scaled(x.mantissa, x.exponent - top) for x in (self, other))
        return Wide(own - others, top)


Numbers = Any
"""A plain array or a `Wide`."""


def floats(numbers: Numbers) -> Floats:
    """Return plain numbers: zero where too small for a double, and about 1e301 where too large."""
    return _scaled(numbers.mantissa, numbers.exponent) if isinstance(numbers, Wide) else numbers


def from_logs(logs: Floats) -> Wide:
    """Return the numbers that have these natural logarithms."""
    exponent, fraction = np.divmod(np.where(logs == -np.inf, 0, logs) / np.log(2), 1)
    return Wide(np.where(logs == -np.inf, 0, np.exp2(fraction)), exponent.astype(np.int64))


def signs(numbers: Numbers) -> Floats:
    """Return plain numbers with the same signs and zeros."""
    return numbers.mantissa if isinstance(numbers, Wide) else numbers


def ranks(numbers: Numbers) -> Floats:
    """Return plain numbers with the same signs, and the same order along the first axis."""
    if not isinstance(numbers, Wide):
        return numbers
    below = numbers.exponent - numbers.exponent.max(axis=0)
    size = np.abs(numbers.mantissa)
    squeezed = np.sign(numbers.mantissa) * 2.0**-901 / np.maximum(-899.0 - below - size, 1)
    return np.where(below >= -900, _scaled(numbers.mantissa, below), squeezed)


def choose(condition: Any, first: Numbers, second: Numbers) -> Numbers:
    """`numpy.where` for either kind of array."""
    if not isinstance(first, Wide) and not isinstance(second, Wide):
        return np.where(condition, first, second)
    first, second = _widened(first), _widened(second)
    return Wide.rearranged(
        np.where(condition, first.mantissa, second.mantissa),
        np.where(condition, first.exponent, second.exponent),
    )


def quotient(dividend: Numbers, divisor: Numbers) -> Numbers:
    """Divide, leaving the dividend as it is where the divisor is zero."""
    return dividend / choose(signs(divisor) == 0, 1.0, divisor)


def weighted_sum(weights: Floats, numbers: Numbers) -> Numbers:
    """Multiply and sum over the first axis, broadcasting the others."""
    if isinstance(numbers, Wide):
        return (numbers * weights).sum(0)
    return np.einsum("k...,k...->...", weights, numbers)


def _widened(numbers: Any) -> Wide:
    return numbers if isinstance(numbers, Wide) else Wide(numbers)


def _scaled(mantissa: Floats, exponent: Any) -> Floats:
    within_range = np.minimum(np.maximum(exponent, -2 * _FLOAT_RANGE), _FLOAT_RANGE)
    return np.ldexp(mantissa, within_range.astype(np.int32))
