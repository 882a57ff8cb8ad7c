"""The limits, and the one rule by which a state of the network breaks them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftroute._errors import ParameterError
from ftroute._failures.risks import RiskSet
from ftroute._graph.indexed import Flags, Reals
from ftroute._impact import ledger
from ftroute._impact.attributes import Capacities
from ftroute._impact.model import LoadModel
from ftroute._impact.totals import FIGURES, LOST
from ftroute._notation.numbers import finite, fraction
from ftroute._notation.rates import read_rate

Limit = float | str | None

SLACK = 1 + 1e-9
LOSS, UTILIZATION = KINDS_OF_LIMIT = "loss", "utilization"

# Nobody allows a link ten times its capacity, so from here a bare number may mean a percentage.
_LEAST_AMBIGUOUS = 10


@dataclass(frozen=True)
class Limits:
    """The most utilization and the most loss that are allowed. None means that none was given."""

    utilization: float | None = None
    loss: float | None = None
    """None allows only what nothing can save: the traffic from and to a router that is down."""
    loss_is_share: bool = False
    loss_has_unit: bool = False

    @property
    def given(self) -> list[str]:
        return [kind for kind in (UTILIZATION, LOSS) if getattr(self, kind) is not None]

    @property
    def ceiling(self) -> float:
        """The most that a link may be filled."""
        return 1.0 if self.utilization is None else self.utilization

    def check_against(self, capacities: Capacities) -> None:
        if self.utilization is not None and capacities.arcs is None:
            raise ParameterError("--max-utilization needs capacities; give --capacity")


def read_limits(utilization: Limit, loss: Limit) -> Limits:
    """A utilization is such as 0.8 or "80%", and a loss such as 0, "2G" or "1%"."""
    share = fraction(utilization)
    if utilization is not None and (share is None or share < 0):
        raise ParameterError(f"--max-utilization is such as 0.8 or 80%, not {utilization!r}")
    if (bare := finite(utilization)) and bare >= _LEAST_AMBIGUOUS:
        raise ParameterError(
            f"--max-utilization {bare:g} could mean {bare:g}% or {100 * bare:.0f}%; say which"
        )
    if loss is None:
        return Limits(share)
    is_share, rate = str(loss).rstrip().endswith("%"), read_rate(loss)
    most = fraction(loss) if is_share else rate and rate.amount
    if most is None or most < 0:
        raise ParameterError(f"--max-loss is an amount such as 0 or 2G, or 1%, not {loss!r}")
    return Limits(share, most, loss_is_share=is_share, loss_has_unit=bool(rate and rate.has_unit))


@dataclass(frozen=True)
class Breach:
    """One limit that one set breaks, at the moment when it does so most."""

    kind: str
    risks: RiskSet
    moment: int
    size: float
    """The share of the traffic that counts as lost, or the utilization."""
    arc: int
    """The overloaded arc, if the breach is of utilization."""
    row: Any
    """The set's figures at that moment."""


class Gauge:
    """Compares a model's loads and losses with the limits, at each moment of its traffic."""

    def __init__(self, model: LoadModel, limits: Limits) -> None:
        self.model, self.limits = model, limits
        self.checks_loads = model.capacities is not None and (
            limits.utilization is not None or not model.traffic.is_assumed
        )
        # A moment without traffic loses none.
        self._totals = np.where(model.moment_totals > 0, model.moment_totals, np.inf)
        self.allowed_volume = (limits.loss or 0) / (
            (model.scale.unit or 1) if limits.loss_has_unit else 1
        )
        """The loss allowed, in the demands' unit. It is not used if the limit is a share."""
        self._allowed_shares = SLACK * (
            np.full_like(self._totals, limits.loss)
            if limits.loss_is_share
            else self.allowed_volume / self._totals
        )

    def overloads(self, utilization: Any) -> Any:
        return self.checks_loads & (utilization > self.limits.ceiling * SLACK)

    def loses(self, risks: RiskSet, lost: Reals) -> tuple[Reals, Flags]:
        """Given each moment's loss in steps, the share that counts, and whether it is too much."""
        if self.limits.loss is None and (dead := self.model.risks.dead_nodes(risks)):
            lost = lost - self.model.own_steps(dead)
        shares = lost * self.model.step / self._totals
        return shares, shares > self._allowed_shares

    def bounds(self, kind: str, rows: NDArray[Any]) -> tuple[Reals, Flags]:
        """Given sets' rows at the peaks, each one's largest possible breach, and if it is over."""
        if kind == UTILIZATION:
            sizes = rows["pressure"] * self.model.step
            return sizes, self.overloads(sizes)
        quietest = self._totals.argmin()
        sizes = rows["lost"] * self.model.step / self._totals[quietest]
        return sizes, sizes > self._allowed_shares[quietest]

    def breaches(self, risks: RiskSet, rows: NDArray[Any]) -> list[Breach]:
        """The worst breach of each limit that a set breaks, given its row at each moment."""
        utilizations = rows["pressure"] * self.model.step
        readings = self.loses(risks, rows["lost"]), (utilizations, self.overloads(utilizations))
        found = []
        for kind, (sizes, is_over) in zip(KINDS_OF_LIMIT, readings, strict=True):
            if is_over.any():
                moment = int(np.where(is_over, sizes, 0).argmax())
                row = rows[moment]
                found.append(Breach(kind, risks, moment, float(sizes[moment]), row["busiest"], row))
        return found

    def readings(self, risks: RiskSet, totals: Reals) -> tuple[Reals, Flags]:
        """For each moment, each arc's utilization and then the loss; and which break a limit."""
        model = self.model
        utilizations = ledger.pressure(totals[:, :-FIGURES], model.arc_capacities) * model.step
        shares, is_too_much = self.loses(risks, totals[:, LOST])
        is_over = np.column_stack((self.overloads(utilizations), is_too_much))
        return np.column_stack((utilizations, shares)), is_over
