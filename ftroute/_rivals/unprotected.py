"""One of the IGP's paths, with no repair: a packet that meets a failure is dropped."""

from ftroute._rivals.igp import IgpRival
from ftroute._rivals.rival import Metered


class Unprotected(IgpRival):
    name = "none"

    def _fly(self, flight: Metered) -> str:
        self._cross(flight, self._indexed.igp.send(flight.at, flight.target, ()).links)
        return "delivered" if flight.at == flight.target else self._loss(flight)

    def _table_bits(self, node: int) -> float:
        return self._destinations[node] * self._port_bits(node)
