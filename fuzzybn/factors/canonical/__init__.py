"""Tables that a few parameters define, so that nobody has to elicit every column."""

from fuzzybn.factors.canonical.base import CanonicalCPD
from fuzzybn.factors.canonical.gate import GateCPD
from fuzzybn.factors.canonical.multiplier import MultiplierCPD
from fuzzybn.factors.canonical.noisy import NoisyMaxCPD, NoisyOrCPD

__all__ = ["CanonicalCPD", "GateCPD", "MultiplierCPD", "NoisyMaxCPD", "NoisyOrCPD"]
