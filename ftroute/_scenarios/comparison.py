"""One scenario under several schemes, and at several values of a timer."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ftroute._arguments import Progress, check_list, look_up
from ftroute._drills.compare import Scheme, by_name
from ftroute._errors import ParameterError
from ftroute._network.router import Router
from ftroute._network.settings import reusable
from ftroute._results.table import Table, Tabular, records_of
from ftroute._scenarios.check import ScenarioResult
from ftroute._scenarios.figures import per_failure
from ftroute._scenarios.model import Scenario, check_scenario
from ftroute._scenarios.run import hop_engine, run_scenario
from ftroute._scenarios.tables import comparison_tables, timer_table


class ScenarioComparison(Tabular, dict[str, ScenarioResult]):
    """The result of `compare_scenario`: a dict of each scheme's `ScenarioResult`.

    `to_frame` gives a row for each packet of each scheme.
    """

    @property
    def passed(self) -> bool:
        """Whether every scheme passed."""
        return all(result.passed for result in self.values())

    def summary(self) -> dict[str, Any]:
        """The figures, as `ftroute scenario --schemes A,B --json` prints them.

        If failures were drawn, "differences" has each scheme's loss less that of the first.
        """
        (_, first), *others = self.items()
        differences = {}
        for name, result in others if first.scenario.drawn else ():
            pairs = zip(result.losses_by_failure, first.losses_by_failure, strict=True)
            differences[name] = per_failure([own - base for own, base in pairs], least=-math.inf)
        return {
            "title": first.scenario.title,
            "passed": self.passed,
            "schemes": {name: result.summary() for name, result in self.items()},
            "differences": differences,
        }

    def _records(self) -> Iterator[dict[str, Any]]:
        return ({"scheme": name, **row} for name, x in self.items() for row in records_of(x))

    def _overview(self) -> list[Table]:
        return comparison_tables(self.summary())


class TimerSweep(Tabular, dict[float, ScenarioComparison]):
    """The result of `sweep_scenario`: a `ScenarioComparison` for each value of `timer`, in seconds.

    `to_frame` gives a row of totals for each value and scheme.
    """

    def __init__(self, timer: str) -> None:
        self.timer = timer
        """The timer that varies: "detection", "flooding" or "spf"."""

    @property
    def passed(self) -> bool:
        """Whether every scheme passed at every value."""
        return all(comparison.passed for comparison in self.values())

    def summary(self) -> dict[str, Any]:
        """The figures, as `ftroute scenario --json` prints them when a timer has several values."""
        runs = [{self.timer: value, **each.summary()} for value, each in self.items()]
        return {"title": runs[0]["title"], "passed": self.passed, "timer": self.timer, "runs": runs}

    def _records(self) -> Iterator[dict[str, Any]]:
        for comparison in self.values():
            for name, result in comparison.items():
                totals = result.summary()["totals"]
                causes = totals.pop("causes")
                yield {"scheme": name, **result.scenario.timers, **totals, **causes}

    def _overview(self) -> list[Table]:
        return [timer_table(self.summary())]


def compare_scenario(
    scenario: Scenario,
    schemes: Iterable[Scheme] | Mapping[str, Scheme],
    *,
    progress: Progress | None = None,
    **settings: Any,
) -> ScenarioComparison:
    """Play the same flows and failures under each of several schemes.

    Parameters
    ----------
    scenario
        From `load_scenario`.
    schemes
        As for `compare`. A scheme of your own must be a `LocalRouter`.
    settings
        Keywords of `build_network`, which overrule the file's.

    Returns
    -------
    A `ScenarioComparison`, which maps each scheme's name to its `ScenarioResult`.

    Examples
    --------
    >>> import ftroute
    >>> scenario = ftroute.load_scenario("topologies/nordic-cuts.toml")
    >>> results = ftroute.compare_scenario(scenario, ["cover", "ecmp"])
    >>> {name: result.summary()["totals"]["undelivered"] for name, result in results.items()}
    {'cover': 1, 'ecmp': 11}
    """
    return _play(scenario, _routers(scenario, schemes, progress, settings), progress)


def sweep_scenario(
    scenario: Scenario,
    schemes: Iterable[Scheme] | Mapping[str, Scheme],
    timer: str,
    values: Iterable[float],
    *,
    progress: Progress | None = None,
    **settings: Any,
) -> TimerSweep:
    """Do what `compare_scenario` does at each value of one timer. `plot` draws loss against it.

    Parameters
    ----------
    timer
        "detection", "flooding" or "spf".
    values
        In seconds.

    Returns
    -------
    A `TimerSweep`, which maps each value of the timer to its `ScenarioComparison`.

    Examples
    --------
    >>> import ftroute
    >>> scenario = ftroute.load_scenario("topologies/nordic-cuts.toml")
    >>> sweep = ftroute.sweep_scenario(scenario, ["ecmp"], "spf", [0.01, 0.2])
    >>> sweep.to_frame()["undelivered"].tolist()
    [3, 41]
    """
    check_scenario(scenario)
    look_up("timer", timer, scenario.timers)
    check_list("values", values)
    timed = {x.timers[timer]: x for x in (scenario.with_timers(**{timer: x}) for x in values)}
    if not timed:
        raise ParameterError(f"there are no values of {timer} to play")
    routers, sweep = _routers(scenario, schemes, progress, settings), TimerSweep(timer)
    first, *others = sorted(timed)
    sweep[first] = _play(timed[first], routers, progress)
    for value in others:
        comparison = sweep[value] = ScenarioComparison()
        for name, result in sweep[first].items():
            if timer == "detection" or result.parameters["converges"]:
                comparison[name] = run_scenario(timed[value], routers[name], progress=progress)
            else:
                parameters = {**result.parameters, timer: value}
                comparison[name] = replace(result, scenario=timed[value], parameters=parameters)
    return sweep


def _routers(
    scenario: Scenario,
    schemes: Iterable[Scheme] | Mapping[str, Scheme],
    progress: Progress | None,
    settings: Mapping[str, Any],
) -> dict[str, Router]:
    """A scheme that cannot play is refused before any other is built."""

    def build(scheme: str | type[Router]) -> Router:
        return scenario.build(progress, **{**settings, "scheme": scheme})

    check_scenario(scenario)
    settings = reusable(settings)
    entrants = by_name(schemes, build)
    for entrant in entrants.values():
        if isinstance(entrant, Router):
            hop_engine(scenario, entrant)
    return {name: build(x) if isinstance(x, str) else x for name, x in entrants.items()}


def _play(
    scenario: Scenario, routers: Mapping[str, Router], progress: Progress | None
) -> ScenarioComparison:
    return ScenarioComparison(
        {name: run_scenario(scenario, x, progress=progress) for name, x in routers.items()}
    )
