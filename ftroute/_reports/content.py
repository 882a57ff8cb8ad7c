"""What a kind of result puts on a report's page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ftroute._impact.model import SetImpact
from ftroute._impact.results import Impact
from ftroute._planning.delta import TopologyChanges
from ftroute._reports.cases import ReplayCase
from ftroute._scenarios.check import ScenarioResult


@dataclass(frozen=True)
class Content:
    runs: Mapping[str, Mapping[str, Any]]
    """Each scheme's parameters."""
    lead: str
    """The run that the banner is about."""
    summary: str
    """The page's first words: what was run, and what came of it."""
    banner: Sequence[tuple[str, object]]
    """The headline figures at the top of the page, each with its label."""
    sections: Sequence[str]
    """What stands below the map, as HTML."""
    subject: str = ""
    """What the line of settings says besides the network and the scheme."""
    title: str | None = None
    opening: Sequence[str] = ()
    """What stands above the map, as HTML."""
    cases: Sequence[ReplayCase] = ()
    """The packets to replay."""
    case_note: str = ""
    """How they were chosen, if some were left out."""
    scenarios: Mapping[str, ScenarioResult] = field(default_factory=dict)
    """The runs that the map can move through in time, by scheme."""
    harms: Sequence[tuple[int, float]] = ()
    """The links whose failure does harm, the worst first, each with a score from 0 to 1."""
    loads: Sequence[tuple[str, Impact, SetImpact]] = ()
    """The sets whose loads the map can show, each under every scheme in turn."""
    changes: TopologyChanges | None = None
    """The links and nodes that a change adds, removes or alters, to mark on the map."""
