"""The order in which to sum out variables when any order is allowed."""

import heapq
import math
from collections.abc import Collection, Iterable, Sequence

from fuzzybn.inference.problem import Scope


def elimination_order(
    scopes: Iterable[Scope], cards: Sequence[int], keep: Collection[int], last: Collection[int] = ()
) -> list[int]:
    """Order all variables but `keep`, always taking the one that makes the smallest table.

    Those in `last` come after the others.
    """
    neighbours: dict[int, set[int]] = {}
    for scope in scopes:
        for variable in scope:
            neighbours.setdefault(variable, set()).update(scope)
    # Whole numbers, so that updates leave no rounding to decide between equal tables.
    bits = [round(1024 * math.log2(card)) for card in cards]
    weight = {v: sum([bits[other] for other in near]) for v, near in neighbours.items()}
    heap = [(v in last, weight[v], v) for v in neighbours if v not in keep]
    heapq.heapify(heap)
    order = []
    while heap:
        _, queued_weight, variable = heapq.heappop(heap)
        if variable not in neighbours or queued_weight != weight[variable]:
            continue
        order.append(variable)
        clique = neighbours.pop(variable) - {variable}
        for other in clique:
            near = neighbours[other]
            weight[other] += sum([bits[new] for new in clique - near]) - bits[variable]
            near |= clique
            near.remove(variable)
            if other not in keep:
                heapq.heappush(heap, (other in last, weight[other], other))
    return order


def largest_table(scopes: Iterable[Scope], cards: Sequence[int], order: Sequence[int]) -> int:
    """Return the entries of the largest table that eliminating in this order makes."""
    position = {variable: index for index, variable in enumerate(order)}
    buckets: list[set[int]] = [set() for _ in range(len(order) + 1)]

    def file(scope: Collection[int]) -> None:
        buckets[min((position.get(v, len(order)) for v in scope), default=-1)].update(scope)

    for scope in scopes:
        file(scope)
    for variable, bucket in zip(order, buckets, strict=False):
        file(bucket - {variable})
    return max(math.prod(cards[variable] for variable in bucket) for bucket in buckets)
