"""Reading what an expert types: a number, yes or no, and a credibility."""

import math
import re
from numbers import Real
from typing import Any

import numpy as np

from fuzzybn.errors import InputError
from fuzzybn.numbers import fold

_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+))(?:[eE]([-+]?\d{1,4}))?\s*(%?)")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_YES = ("yes", "y", "true", "sim", "s")
_NO = ("no", "n", "false", "nao")


def read_number(value: Any, name: str = "the value") -> float:
    """Return a finite number, given as one or as text with a decimal comma or a percent sign.

    Parameters
    ----------
    value : float or str
        What was typed.
    name : str, optional
        What an error calls the value.

    Examples
    --------
    >>> read_number("80%"), read_number("0,8")
    (0.8, 0.8)
    """
    number = math.nan
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
    elif isinstance(value, str) and (match := _NUMBER.fullmatch(value.strip().replace("−", "-"))):
        if _MAYBE_THOUSANDS.fullmatch(match[0]):
            raise InputError(
                f"{name} {value!r} is ambiguous; write {match[0].replace(',', '.')} "
                f"or {match[0].replace(',', '')}"
            )
        digits, exponent, percent = match.groups()
        # Moving the exponent keeps "7.3%" equal to 0.073, which dividing by 100 does not.
        number = float(f"{digits.replace(',', '.')}e{int(exponent or 0) - 2 * len(percent)}")
    if not math.isfinite(number):
        raise InputError(f"{name} must be a number such as 0.8, 0,8 or 80%: got {value!r}")
    return number


def read_yes_no(value: Any) -> bool:
    """Return an answer given as a bool, or as yes or no in English or Portuguese."""
    if isinstance(value, bool | int | np.bool_ | np.integer) and value in (0, 1):
        return bool(value)
    if isinstance(value, str) and fold(value) in _YES + _NO:
        return fold(value) in _YES
    raise InputError(f"the answer must be yes or no: got {value!r}")


def read_credibility(value: Any) -> float:
    """Return how sure an expert is of a choice between two, from 0.5 to 1."""
    credibility = read_number(value, "the credibility")
    if 0.5 <= credibility <= 1:
        return credibility
    advice = ""
    if 0 <= credibility < 0.5:
        advice = "; below 0.5, the other answer is the one to give"
    elif 50 <= credibility <= 100:
        advice = f"; for a percentage write {credibility:g}%"
    raise InputError(
        f"the credibility must be from 0.5 (a guess) to 1 (certain): got {credibility:g}{advice}"
    )
