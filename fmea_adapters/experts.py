"""A panel of experts as a small fuzzy network, so that outcomes show whom to trust.

The node ``expert`` says who is right, and its prior is the consensus of the aggregation. Each item
is a child that happens with the probability which that expert gave it.
"""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, logsumexp, xlog1py, xlogy

from fuzzybn import FuzzyNumber, FuzzyWarning, ImpossibleEvidenceError, InputError, elicit
from fuzzybn.elicit import Aggregation, PanelAggregation

if TYPE_CHECKING:
    from fuzzybn import FuzzyBayesianNetwork

__all__ = ["panel_network", "update_trust"]

Floats = NDArray[np.float64]

_EXPERT, _LONE_ITEM = "expert", "event"
_LEVELS = np.linspace(0, 1, 11)


def panel_network(
    result: Aggregation | PanelAggregation, *, onisawa: bool = False
) -> FuzzyBayesianNetwork:
    """Build the network ``expert -> item`` from an aggregation of probabilities.

    Parameters
    ----------
    result : Aggregation or PanelAggregation
        One item becomes the node ``event``. With several, each is a node of its own name, the
        prior is the mean consensus, and an expert who skipped an item takes the panel's view.
    onisawa : bool, default False
        Whether the opinions are scores, to be turned into probabilities first.

    Returns
    -------
    FuzzyBayesianNetwork
        Items have the states ``yes`` and ``no``. Query ``expert`` with them as evidence.

    Examples
    --------
    >>> from fuzzybn.elicit import aggregate
    >>> result = aggregate({"E1": (0.1, 0.2, 0.4), "E2": (0.3, 0.6, 0.7)})
    >>> list(panel_network(result).edges)
    [('expert', 'event')]
    """
    from fuzzybn import FuzzyBayesianNetwork, FuzzyCPD

    items = _items(result)
    prior = _prior(items)
    experts = [str(expert) for expert in prior]
    nodes = [" / ".join(map(str, item)) if isinstance(item, tuple) else str(item) for item in items]
    if len({_EXPERT, *nodes}) <= len(nodes) or len(set(experts)) < len(experts):
        raise InputError(f"items and experts need different names, and no item can be {_EXPERT!r}")
    model = FuzzyBayesianNetwork([(_EXPERT, node) for node in nodes])
    shares = [[share] for share in prior.values()]
    model.add_cpds(FuzzyCPD(_EXPERT, len(experts), shares, state_names={_EXPERT: experts}))
    for node, (item, aggregation) in zip(nodes, items.items(), strict=True):
        yes = _probabilities(item, aggregation, list(prior), onisawa)
        table = [yes, [1 - probability for probability in yes]]
        names = {node: ["yes", "no"], _EXPERT: experts}
        model.add_cpds(
            FuzzyCPD(
                node, 2, table, evidence=[_EXPERT], evidence_card=[len(experts)], state_names=names
            )
        )
    return model


def update_trust(
    result: Aggregation | PanelAggregation, outcomes: Any, *, onisawa: bool = False
) -> pd.DataFrame:
    """Return how far each expert is trusted once outcomes are known.

    This is the posterior of ``expert`` in `panel_network`, in closed form. It also takes repeated
    trials of an item, in which each expert's probability stays the same from trial to trial.

    Parameters
    ----------
    result : Aggregation or PanelAggregation
        The panel's opinions.
    outcomes : outcome, or mapping from item to outcome
        An outcome is yes or no, or ``(occurrences, trials)``.
    onisawa : bool, default False
        As for `panel_network`.

    Returns
    -------
    DataFrame
        By expert, the ``prior`` and the ``posterior``: a FuzzyNumber whose cuts at 11 even levels
        are the exact ranges.

    Examples
    --------
    >>> from fuzzybn.elicit import aggregate
    >>> result = aggregate({"E1": (0.1, 0.2, 0.4), "E2": (0.3, 0.6, 0.7)})
    >>> print(update_trust(result, "yes").posterior["E2"])
    (0.4286, 0.75, 0.875)
    """
    items = _items(result)
    prior = _prior(items)
    if not isinstance(outcomes, Mapping):
        if len(items) > 1:
            raise InputError("with several items, give the outcomes as {item: outcome}")
        outcomes = dict.fromkeys(items, outcomes)
    with np.errstate(divide="ignore"):
        logs = np.tile(np.log(list(prior.values())), (3, len(_LEVELS), 1))
    for item, outcome in outcomes.items():
        if item not in items:
            raise InputError(f"unknown item {item!r}; the panel rated {list(items)}")
        probabilities = _probabilities(item, items[item], list(prior), onisawa)
        logs += _log_likelihoods(probabilities, *_counts(item, outcome))
    least, modal, most = logs
    if np.isneginf(modal).all():
        raise ImpossibleEvidenceError(
            "every expert's most plausible value rules these outcomes out"
        )
    posterior = [_trust(at, least, modal, most) for at in range(len(prior))]
    index = pd.Index(list(prior), name=_EXPERT)
    return pd.DataFrame({"prior": list(prior.values()), "posterior": posterior}, index=index)


def _items(result: Aggregation | PanelAggregation) -> dict[Hashable, Aggregation]:
    if not isinstance(result, Aggregation | PanelAggregation):
        raise InputError(f"give what aggregate or aggregate_panel returns: got {result!r:.80}")
    items = {_LONE_ITEM: result} if isinstance(result, Aggregation) else result
    rated = {item: found for item, found in items.items() if found.consensus.any()}
    if not rated:
        raise InputError("no expert gave an opinion")
    return dict(rated.items())


def _prior(items: dict[Hashable, Aggregation]) -> dict[Hashable, float]:
    """Return the mean consensus of each expert who gave any opinion."""
    aggregations = list(items.values())
    shares = np.mean([found.consensus for found in aggregations], axis=0)
    present = np.any([~np.isnan(found.similarities.diagonal()) for found in aggregations], axis=0)
    experts = zip(aggregations[0].experts, shares.tolist(), present, strict=True)
    return {expert: share for expert, share, answered in experts if answered}


def _probabilities(
    item: Hashable, aggregation: Aggregation, experts: list[Hashable], onisawa: bool
) -> list[FuzzyNumber]:
    opinions, probabilities = aggregation.opinions, []
    for expert in experts:
        opinion = opinions.get(expert) or aggregation.value
        about = f"the opinion {opinion} of expert {expert!r} on {item!r}"
        if not 0 <= opinion.mode <= 1:
            raise InputError(f"{about} is not a probability or a score from 0 to 1")
        if opinion.low < 0 or opinion.high > 1:
            warnings.warn(f"{about} was clipped to 0 to 1", FuzzyWarning, stacklevel=3)
        probabilities.append(elicit.onisawa(opinion.clip()) if onisawa else opinion.clip())
    return probabilities


def _counts(item: Hashable, outcome: Any) -> tuple[int, int]:
    if not isinstance(outcome, tuple | list):
        try:
            return int(elicit.read_yes_no(outcome)), 1
        except InputError:
            pass
    elif len(outcome) == 2 and all(isinstance(count, Integral) for count in outcome):
        occurrences, trials = outcome
        if 0 <= occurrences <= trials:
            return occurrences, trials
    raise InputError(
        f"the outcome of {item!r} must be yes, no or (occurrences, trials): got {outcome!r}"
    )


def _log_likelihoods(probabilities: list[FuzzyNumber], occurrences: int, trials: int) -> Floats:
    """Return the least, the modal and the greatest log-likelihood, by level and expert."""

    def at(p: Floats) -> Floats:
        return xlogy(occurrences, p) + xlog1py(trials - occurrences, -p)

    lower, upper = np.array([p.cuts(_LEVELS) for p in probabilities]).transpose(1, 2, 0)
    modes = np.broadcast_to([p.mode for p in probabilities], lower.shape)
    # The likelihood has one peak, at the observed frequency, so its least is at an end of the cut.
    nearest_peak = np.clip(occurrences / max(trials, 1), lower, upper)
    return np.array([np.minimum(at(lower), at(upper)), at(modes), at(nearest_peak)])


def _trust(expert: int, least: Floats, modal: Floats, most: Floats) -> FuzzyNumber:
    """Bound one expert's share, which rises with their likelihood and falls with the others'."""

    def share(own: Floats, rivals: Floats, if_neither: float) -> Floats:
        others = np.where(np.arange(rivals.shape[1]) == expert, -np.inf, rivals)
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.nan_to_num(expit(own[:, expert] - logsumexp(others, axis=1)), nan=if_neither)

    mode = float(share(modal, modal, 0.0)[-1])
    lower = np.minimum.accumulate(np.minimum(share(least, most, 1.0), mode)[::-1])[::-1]
    upper = np.maximum.accumulate(np.maximum(share(most, least, 0.0), mode)[::-1])[::-1]
    return FuzzyNumber.from_cuts(_LEVELS, lower, upper, mode=mode)
