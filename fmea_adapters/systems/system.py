"""A system of independent components, and everything that can be asked of it."""

from __future__ import annotations

import copy
import math
import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

from fmea_adapters.systems.analysis import Analysis, checked_sets, measures_at, quantities
from fmea_adapters.systems.bdd import DEFAULT_MAX_NODES
from fmea_adapters.systems.components import Component, Reading, checked_amount
from fmea_adapters.systems.cut_sets import CutSets, minimal_cut_sets
from fmea_adapters.systems.expression import parse_expression
from fmea_adapters.systems.graph_data import read_graph
from fmea_adapters.systems.measures import measure_name
from fmea_adapters.systems.quantity import levels_from, spread_rule
from fmea_adapters.systems.solver import Solver
from fmea_adapters.systems.structure import Block, Structure, listed
from fuzzybn.analysis import FuzzyImportance
from fuzzybn.errors import FuzzyWarning, InputError
from fuzzybn.numbers import FuzzyNumber

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pandas import DataFrame

    from fmea_adapters.systems.diagram import Floats
    from fuzzybn import FuzzyBayesianNetwork
    from fuzzybn.io.files import PathLike


class System:
    """A structure function, with crisp or fuzzy data on its components. It never changes.

    Parameters
    ----------
    structure : Block or str
        Made with `series`, `parallel` and `k_out_of_n`; or the name of the only component.
    system_cost : float, default 0
        What the cost measure subtracts from each component's `cost`.
    mission_time : float, optional
        Turns a `rate` or an `mtbf` into a failure probability.
    scale : Scale, str or mapping, optional
        The meaning of values that are given as terms.
    conversion : {"direct", "onisawa"}, optional
        Whether a term's numbers are the probability, or a score. Built-in scales need it.
    max_nodes : int, default 5,000,000
        The budget of the decision diagram. A system that needs more is refused.
    **data
        Any of ``reliability``, ``failure_probability``, ``availability``, ``unavailability``,
        ``rate``, ``mtbf``, ``mttr``, ``best_reliability``, ``best_failure_probability``, ``cost``
        and ``label``. Each maps component names to values, or is one value for all. A value is a
        number, a tuple of two to four vertices, a FuzzyNumber or a term.

    Examples
    --------
    >>> system = System.from_expression(
    ...     "(A & B) | C", reliability={"A": 0.9, "B": 0.9, "C": (0.7, 0.8, 0.9)}
    ... )
    >>> print(system.failure_probability())
    (0.019, 0.038, 0.057)
    >>> print(system.fuzzy_importance("raw")["C"])
    (3.333, 5, 10)
    """

    def __init__(
        self,
        structure: Block | str | Structure,
        *,
        system_cost: float = 0.0,
        mission_time: float | None = None,
        scale: Any = None,
        conversion: str | None = None,
        max_nodes: int = DEFAULT_MAX_NODES,
        **data: Any,
    ) -> None:
        if not isinstance(structure, Block | str | Structure):
            raise InputError(f"a system is made from blocks such as series(...): got {structure!r}")
        self._reading = Reading(mission_time, scale, conversion)
        self._system_cost = checked_amount("system_cost", system_cost)
        self._max_nodes = _whole("max_nodes", max_nodes, 1, 2**31)
        logic = structure if isinstance(structure, Structure) else Structure.build(structure)
        given = self._reading.components(data, logic.components)
        spare = sorted(set(given) - set(logic.components))
        self._structure = logic.with_spare(spare)
        self._components = {name: given.get(name, Component()) for name in self.components}
        self.title: str | None = None
        if any(one.failure or one.unavailability for one in given.values()):
            quantities({name: self._components[name] for name in logic.components}, "failure")
        if spare:
            message = f"the structure does not use {listed(spare)}, whose importance is 0"
            warnings.warn(message, FuzzyWarning, stacklevel=2)

    @classmethod
    def from_expression(cls, expression: str, *, means: str | None = None, **data: Any) -> System:
        """Build a system from a Boolean expression, which is parsed and never evaluated.

        Parameters
        ----------
        expression : str
            Names joined by ``&``, ``|``, ``^``, ``~`` and ``atleast(k, ...)``.
        means : {"works", "fails"}, optional
            Whether it says when the system works, in terms of working components (the default),
            or when it fails, in terms of failures. With `failure_probability` it must be given.
        **data
            As for `System`.
        """
        if means not in (None, "works", "fails") or (not means and "failure_probability" in data):
            raise InputError(
                "say what the expression means: means='fails' for a fault tree, or means='works' "
                "for a block diagram"
            )
        return cls(parse_expression(expression, works=means != "fails"), **data)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        source: Hashable,
        target: Hashable,
        *,
        components: str | None = None,
        **data: Any,
    ) -> System:
        """Build a system that works while a path of working parts joins two nodes.

        Parameters
        ----------
        graph : networkx.Graph
            It may be directed, and have parallel edges. An edge or node is named by its
            ``component`` or ``name`` attribute, and other attributes may hold its data.
        source, target : hashable
            The terminals, which fail only if they are given data.
        components : {"edges", "nodes", "both"}, optional
            What can fail. By default, whatever has data, or else the edges.
        **data
            As for `System`. Nodes and ``(u, v)`` pairs may stand for names.
        """
        block, names, data = read_graph(graph, (source, target), components, data)
        return cls(Structure.build(block, spare=names), **data)

    @classmethod
    def read(
        cls,
        path: PathLike,
        *,
        top: str | None = None,
        mission_time: float | None = None,
        max_nodes: int = DEFAULT_MAX_NODES,
    ) -> System:
        """Read a system file (YAML or JSON) or an Open-PSA fault tree (XML), gzipped or not.

        Parameters
        ----------
        path : path-like
            The file.
        top : str, optional
            The gate or block to analyse. Needed where a file has several top gates.
        mission_time : float, optional
            By default that of a system file, or 8,760 hours for Open-PSA.
        max_nodes : int, default 5,000,000
            The budget of the decision diagram.
        """
        from fmea_adapters.systems.sources import read_source

        found = read_source(path, top, mission_time)
        system = cls(found.structure, system_cost=found.system_cost, max_nodes=max_nodes)
        system._components, system._reading = found.components, found.reading
        system.title = found.title
        return system

    def with_data(
        self,
        table: PathLike | DataFrame | None = None,
        *,
        sheet: str | None = None,
        encoding: str | None = None,
        **data: Any,
    ) -> System:
        """Return a copy in which the given data replaces the old.

        Parameters
        ----------
        table : path-like or DataFrame, optional
            CSV or a workbook, with a ``component`` column and a column for each field.
        sheet, encoding : str, optional
            Where the table's own do not tell.
        **data
            As for `System`. `mission_time`, `scale` and `conversion` apply to the new data only.
        """
        options = {k: data.pop(k) for k in ("mission_time", "scale", "conversion") if k in data}
        reading = replace(self._reading, **{k: v for k, v in options.items() if v is not None})
        cost = checked_amount("system_cost", data.pop("system_cost", self._system_cost))
        if options and table is None and not data:
            raise InputError(f"{listed(options)} would change nothing: it applies to new data only")
        sources = [reading.components(data, self.components)]
        if table is not None:
            from fmea_adapters.systems.component_table import read_components

            sources.insert(0, read_components(table, self.components, reading, sheet, encoding))
        components = dict(self._components)
        for name, newer in (item for source in sources for item in source.items()):
            components[name] = components[self._known(name)].updated(newer)
        return self._copy_with(components, cost)

    def with_spread(
        self, spread: float | None = None, *, error_factor: float | None = None
    ) -> System:
        """Return a copy whose crisp probabilities and availabilities are triangles.

        Parameters
        ----------
        spread : float, optional
            From 0 to 1; gives ``p ± spread · min(p, 1 - p)``.
        error_factor : float, optional
            Instead of `spread`; gives ``(p / factor, p, p · factor)``, cut off at 1.
        """
        widen, components = spread_rule(spread, error_factor), dict(self._components)
        for name, one in self._components.items():
            for field in ("failure", "unavailability"):
                if (value := getattr(one, field)) and value.is_crisp:
                    components[name] = components[name]._replace(**{field: widen(value.mode)})  # type: ignore[arg-type]
        return self._copy_with(components, self._system_cost)

    @property
    def components(self) -> tuple[str, ...]:
        """The components' names, in natural order (C2 before C10)."""
        return self._structure.components

    @property
    def top(self) -> str:
        """The name of the top event: the top gate's, or ``"System"``."""
        return self._structure.top_name()

    def failure_probability(
        self, *, alphas: ArrayLike | None = None, effort: str = "default"
    ) -> FuzzyNumber:
        """Return the probability of the top event. It is always exact for a coherent system.

        Parameters
        ----------
        alphas : array_like, optional
            The levels to compute at, besides 0 and 1; by default 11 even ones.
        effort : {"default", "high"}
            How much work may go into closing the gap between guaranteed and attained ranges.
        """
        return self._analysis.top("failure", levels_from(alphas), effort)

    def reliability(self, **options: Any) -> FuzzyNumber:
        """Return the complement of `failure_probability`, which has the same options."""
        return 1 - self.failure_probability(**options)

    def unavailability(
        self, *, alphas: ArrayLike | None = None, effort: str = "default"
    ) -> FuzzyNumber:
        """Return `failure_probability` computed from the components' unavailabilities."""
        return self._analysis.top("unavailability", levels_from(alphas), effort)

    def availability(self, **options: Any) -> FuzzyNumber:
        """Return the complement of `unavailability`, which has the same options."""
        return 1 - self.unavailability(**options)

    def importance(self) -> DataFrame:
        """Return, by component and at the modes, every measure that the data allows."""
        import pandas as pd

        return pd.DataFrame(self._analysis.table(), pd.Index(self.components, name="component"))

    def importance_at(self, failure_probabilities: ArrayLike) -> dict[str, Floats]:
        """Return the probabilistic measures for many sets of crisp data at once.

        Parameters
        ----------
        failure_probabilities : array_like
            A row per set and a column for each of `components`. Each result has that shape.
        """
        q = checked_sets(failure_probabilities, len(self.components))
        return {name: values.T for name, values in measures_at(self._solver, q.T).items()}

    def fuzzy_importance(
        self,
        measure: str = "birnbaum",
        *,
        components: Iterable[str] | None = None,
        alphas: ArrayLike | None = None,
        effort: str = "default",
    ) -> FuzzyImportance:
        """Return a dict from components to one measure, with guaranteed and attained ranges.

        Parameters
        ----------
        measure : str, default "birnbaum"
            A column of `importance`.
        components : list of str, optional
            The only ones to compute, which then get all of the effort.
        alphas, effort
            As for `failure_probability`.
        """
        wanted = [components] if isinstance(components, str) else components
        names = None if wanted is None else [self._known(name) for name in wanted]
        measure = measure_name(measure)
        values = self._analysis.fuzzy(measure, names, levels_from(alphas), effort)
        return FuzzyImportance(values, measure, "component")

    def ranking(
        self, measure: str, *, top: int | None = None, alpha: float = 0.0, effort: str = "default"
    ) -> DataFrame:
        """Return the components from the most important down, with ranges if the data is fuzzy.

        Parameters
        ----------
        measure : str
            A column of `importance`. The others follow it, at the modes.
        top : int, optional
            The last rank to keep. Tied components share a rank.
        alpha : float, default 0
            The level of the ranges.
        effort : {"default", "high"}
            As for `failure_probability`.
        """
        from fmea_adapters.systems.ranking import ranking

        return ranking(self._analysis, measure_name(measure), top, alpha, effort)

    def minimal_cut_sets(self, max_order: int | None = None) -> CutSets:
        """Return, as a list of frozensets, the least sets whose failure alone fails the system.

        Parameters
        ----------
        max_order : int, optional
            The most components in a set. It affects no other result.
        """
        limit = math.inf if max_order is None else _whole("max_order", max_order, 0, math.inf)
        names = [self.components[at] for at in self._solver.order]
        found = minimal_cut_sets(self._solver, limit if limit < len(names) else math.inf)
        known = {name: one.failure or one.unavailability for name, one in self._components.items()}
        q = {name: value.mode for name, value in known.items() if value}
        sets = [tuple(names[layer] for layer in layers) for layers in found]
        return CutSets(sets, q if len(q) == len(names) else None)

    def reliability_polynomial(self) -> Any:
        """Return a sympy polynomial in which ``Symbol(name)`` is that component's reliability."""
        from fmea_adapters.systems.formulas import reliability_polynomial

        return reliability_polynomial(self._solver, self.components)

    def importance_formula(self, measure: str, component: str) -> Any:
        """Return one measure of one component in the symbols of `reliability_polynomial`."""
        from fmea_adapters.systems.formulas import measure_formula

        measure, component = measure_name(measure), self._known(component)
        return measure_formula(self.reliability_polynomial(), measure, component)

    def to_network(self, *, availability: bool = False) -> FuzzyBayesianNetwork:
        """Return a network with a node, ``working`` or ``failed``, per component and gate.

        Parameters
        ----------
        availability : bool, default False
            Give the components their unavailabilities, in place of their failure probabilities.
        """
        from fmea_adapters.systems.network import compile_network

        values = quantities(self._components, "unavailability" if availability else "failure")
        priors = {name: q.number() for name, q in zip(self.components, values, strict=True)}
        return compile_network(self._structure, self.top, priors)

    def to_frame(self) -> DataFrame:
        """Return the components' data as they were understood, with None where not given."""
        import pandas as pd

        fields = ["failure_probability", "unavailability", "best_failure_probability", "cost"]
        rows = [
            (name, *(value and value.number() for value in one[:-1]), one.label)
            for name, one in self._components.items()
        ]
        frame = pd.DataFrame(rows, columns=["component", *fields, "label"])
        return frame.dropna(axis="columns", how="all")

    def __repr__(self) -> str:
        counts = f"{len(self.components)} components, {len(self._structure.gates)} gates"
        return f"<System {self.title}: {counts}>" if self.title else f"<System: {counts}>"

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(
            index=False, max_rows=60, na_rep="", classes="tex2jax_ignore"
        )

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self._structure, self._max_nodes)

    @cached_property
    def _analysis(self) -> Analysis:
        return Analysis(self._solver, self._components, self._system_cost)

    def _known(self, name: str) -> str:
        if name not in self._components:
            raise InputError(
                f"the system has no component {name!r}; it has {listed(self.components)}"
            )
        return name

    def _copy_with(self, components: Mapping[str, Component], system_cost: float) -> System:
        system = copy.copy(self)  # it shares the compiled diagram
        system.__dict__.pop("_analysis", None)
        system._components, system._system_cost = dict(components), system_cost
        return system


def _whole(name: str, value: Any, least: int, most: float) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        upto = "" if math.isinf(most) else f" to {most:,}"
        raise InputError(f"{name} must be a whole number from {least}{upto}: got {value!r}")
    return int(value)
