"""The measurements, arranged by what varies."""

import os
from dataclasses import dataclass
from typing import Any, NamedTuple

from ftroute._arguments import look_up
from ftroute._results.table import Table, Tabular, table_of
from ftroute._table1.measurement import Measurement
from ftroute._table1.rows import AXES
from ftroute._wording import sentences


class Point(NamedTuple):
    nodes: int
    f: int
    failures: int


@dataclass(frozen=True)
class Table1(Tabular):
    """What `measure_table1` found. `to_frame` gives a row for each measurement."""

    measurements: tuple[Measurement, ...]
    """Every measurement that was made."""
    notices: tuple[str, ...]
    """Rows that did not fit in memory, and builds that fell back to another hierarchy."""
    _series: dict[str, list[Point]]

    def against(self, axis: str) -> list[Measurement]:
        """The measurements in which only "nodes", "f" or "failures" varies."""
        points = look_up("axis", axis, self._series)
        return [m for m in self.measurements if (m.nodes, m.f, m.failures) in points]

    def held_fixed(self, axis: str) -> str:
        """The values of the two axes that stay fixed while `axis` varies, in words."""
        point = look_up("axis", axis, self._series)[0]
        return ", ".join(f"{AXES[x]} = {getattr(point, x):,}" for x in AXES if x != axis)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw every figure against every axis, in a .png, .svg or .pdf file."""
        # matplotlib takes a second to load.
        from ftroute._table1.plots import plot_table

        titles = {axis: self.held_fixed(axis) for axis in AXES}
        plot_table({axis: self.against(axis) for axis in AXES}, titles, path)

    def _records(self) -> list[dict[str, Any]]:
        return list(map(vars, self.measurements))

    def _overview(self) -> list[Table]:
        return [table_of("Table 1", self._records(), sentences(self.notices))]
