"""One of the IGP's paths, with no repair: a packet that meets a failure is dropped.

Its routes never change, even in a scenario.
"""

from ftroute._rivals.igp import IgpRival
from ftroute._rivals.rival import Leg, Metered


class Unprotected(IgpRival):
    name = "none"

    def _steer(self, flight: Metered) -> Leg[str]:
        yield from self._cross(flight, self._indexed.igp.send(flight.at, flight.target, ()).links)
        return "delivered" if flight.at == flight.target else self._loss(flight)

    def _table_bits(self, node: int) -> float:
        return self._destinations[node] * self._port_bits(node)
