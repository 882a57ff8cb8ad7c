"""What a kind of result puts on a report's page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ftroute._impact.model import SetImpact
from ftroute._impact.results import Impact
from ftroute._planning.delta import TopologyChanges
from ftroute._reports.cases import ReplayCase


@dataclass(frozen=True)
class Content:
    runs: Mapping[str, Mapping[str, Any]]
    """Each scheme's parameters."""
    lead: str
    """The run that the banner is about."""
    banner: Sequence[tuple[str, object]]
    """Figures, under the words that the tables use for them."""
    sections: Sequence[str]
    """As HTML."""
    subject: str = ""
    """What failed, in words."""
    title: str | None = None
    opening: Sequence[str] = ()
    """What stands above the map, as HTML."""
    cases: Sequence[ReplayCase] = ()
    """The packets to replay."""
    harms: Sequence[tuple[int, float]] = ()
    """The links that matter, the worst first, each with a heat up to 1."""
    loads: Sequence[tuple[str, Impact, SetImpact]] = ()
    """The sets whose loads the map can show, each under every scheme in turn."""
    changes: TopologyChanges | None = None
    """To draw beneath those loads."""
