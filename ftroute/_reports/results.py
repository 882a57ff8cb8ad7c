"""The kinds of result that can be reported."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ftroute._drills.results import Drill
from ftroute._errors import ParameterError
from ftroute._graph.indexed import Link, Node
from ftroute._scenarios.check import ScenarioResult
from ftroute._scenarios.comparison import ScenarioComparison, TimerSweep
from ftroute._scenarios.tables import TIMER_NAMES, milliseconds
from ftroute._sweeps.journal import Row
from ftroute._sweeps.results import measured_in, set_size
from ftroute._sweeps.saved import load_rows, unflattened

ScenarioResults = ScenarioResult | ScenarioComparison | TimerSweep
PacketResults = Drill | Mapping[str, Drill] | ScenarioResults
Plottable = PacketResults | str | os.PathLike[str] | Iterable[Any]


def named_drills(results: object) -> dict[str, Drill]:
    """One drill or several, each under its scheme's name."""
    if isinstance(results, Drill):
        return {str(results.parameters.get("scheme", "drill")): results}
    drills = dict(results) if isinstance(results, Mapping) else {}
    if not drills or not all(isinstance(drill, Drill) for drill in drills.values()):
        raise ParameterError(
            f"expected the result of drill, compare or run_scenario, not {type(results).__name__}"
        )
    return {str(name): drill for name, drill in drills.items()}


def named_scenarios(results: ScenarioResults) -> dict[str, ScenarioResult]:
    """Each run under its scheme's name, and in a sweep, its timer's value too."""
    if isinstance(results, ScenarioResult):
        return {str(results.parameters.get("scheme", "scenario")): results}
    if isinstance(results, ScenarioComparison):
        return results
    return {
        f"{name}, {TIMER_NAMES[results.timer]} {milliseconds(value)}": result
        for value, comparison in results.items()
        for name, result in comparison.items()
    }


def sweep_rows(results: Any) -> list[Row] | None:
    """A sweep's rows in any of their forms, or several results as rows. None for one result."""
    if isinstance(results, str | os.PathLike):
        return load_rows(results)
    if hasattr(results, "to_dict") and hasattr(results, "columns"):
        return _checked(unflattened(results.to_dict("records")))
    if isinstance(results, Mapping):
        sweeps = {name: sweep_rows(each) for name, each in results.items()}
        if not sweeps or any(rows is None for rows in sweeps.values()):
            return None
        return [row | {"result": name} for name, rows in sweeps.items() for row in rows or ()]
    if not isinstance(results, Sequence):
        return None
    rows: list[Row] = []
    for place, each in enumerate(results, 1):
        if isinstance(each, Mapping) and "scheme" in each:
            rows += _checked([dict(each)])
        elif (found := sweep_rows(each)) is not None:
            rows += found
        else:
            rows += (_row_of(name, drill, place) for name, drill in named_drills(each).items())
    # A row that two sweeps share is one sample, not two.
    return list({repr(row): row for row in rows}.values())


def _checked(rows: list[Row]) -> list[Row]:
    if any("scheme" not in row or "topology" not in row for row in rows):
        raise ParameterError("these are not a sweep's rows, which name a topology and a scheme")
    return rows


def _row_of(name: str, drill: Drill, place: int) -> Row:
    """A drill as a sweep's row. It omits f and k, which would only repeat what the name tells."""
    given = drill.parameters
    kept = {x: given.get(x) for x in ("failures", "model", "ttl", "seed")}
    kept["set_size"] = set_size(given)
    topology = given.get("topology") or f"graph {place}"
    return {"topology": topology, "scheme": name, **kept, **measured_in(drill)}


def forbidden_in(parameters: Mapping[str, Any]) -> tuple[list[Link], list[Node]]:
    """The links and the nodes that a run's packets were told to avoid."""
    return parameters.get("forbidden", []), parameters.get("forbidden_nodes", [])
