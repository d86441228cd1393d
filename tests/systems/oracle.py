"""Random fault trees, and their measures from a truth table. It shares nothing with the product."""

from itertools import combinations, product

import numpy as np


def random_tree(rng, count, coherent, depth=3):
    """Return nested tuples over x0, x1, ..., true when the system fails."""
    if depth == 0 or (depth < 2 and rng.random() < 0.3):
        return f"x{rng.integers(count)}"
    kind = rng.choice(["&", "|", "&", "|", "vote"] + ([] if coherent else ["~", "^"]))
    width = {"~": 1, "vote": rng.integers(3, 6)}.get(kind, rng.integers(2, 4))
    return (str(kind), *(random_tree(rng, count, coherent, depth - 1) for _ in range(width)))


def modular_tree(rng, count, coherent):
    """Return a random tree over a few subtrees that each have components of their own."""
    names = [f"x{at}" for at in rng.permutation(count)]
    while len(names) > 4:
        kind = str(rng.choice(["&", "|", "vote"]))
        width = 3 if kind == "vote" else 2
        names.insert(rng.integers(len(names) - width + 1) + width, (kind, *names[:width]))
        del names[:width]

    def grafted(tree):
        if isinstance(tree, str):
            return names[int(tree[1:])]
        return (tree[0], *map(grafted, tree[1:]))

    return grafted(random_tree(rng, len(names), coherent, depth=2))


def text(tree):
    if isinstance(tree, str):
        return tree
    kind, *parts = tree
    if kind == "vote":
        return f"atleast(2, {', '.join(map(text, parts))})"
    return f"~{text(parts[0])}" if kind == "~" else f"({f' {kind} '.join(map(text, parts))})"


def holds(tree, states):
    if isinstance(tree, str):
        return states[tree]
    kind, *parts = tree
    total = sum(holds(part, states) for part in parts)
    rules = {"&": total == len(parts), "|": total > 0, "vote": total >= 2, "~": total == 0}
    return int(rules.get(kind, total % 2))


def truth_table(fails, names):
    rows = [fails(dict(zip(names, row, strict=True))) for row in product((0, 1), repeat=len(names))]
    return np.array(rows, dtype=float).reshape((2,) * len(names))


def over_vertices(table, ends):
    """The expectation of `table` at each combination of each variable's listed probabilities."""
    for values in ends:
        table = np.tensordot(table, np.array([[1 - q, q] for q in values]), axes=(0, 1))
    return table


def measure_values(table, ends, at):
    """Every measure of variable `at` at every vertex, with NaN for 0 / 0."""
    others = [values for index, values in enumerate(ends) if index != at]
    on, off = table.take(1, axis=at), table.take(0, axis=at)
    q1, q0, gap = (over_vertices(part, others).ravel() for part in (on, off, on - off))
    q = np.array(ends[at])[:, None]
    top = q * q1 + (1 - q) * q0
    with np.errstate(all="ignore"):
        return {
            "birnbaum": gap,
            "improvement_potential": q * gap,
            "criticality": q * gap / top,
            "fussell_vesely": q * gap / top,
            "raw": q1 / top,
            "rrw": top / q0,
        }


def minimal_sets(fails, names):
    found = []
    for size in range(len(names) + 1):
        for chosen in map(frozenset, combinations(names, size)):
            state = {name: int(name in chosen) for name in names}
            if fails(state) and not any(smaller <= chosen for smaller in found):
                found.append(chosen)
    return set(found)
