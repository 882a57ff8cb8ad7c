"""The options that say what traffic flows, and how much links can carry."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import ftroute
from ftroute._cli.help import Decorator
from ftroute._cli.options import Source
from ftroute._cli.output import notice
from ftroute._errors import ParameterError

if TYPE_CHECKING:
    from ftroute._traffic.pairs import Demands


def moment_option(default: str) -> Decorator:
    words = f"One matrix of a series, by its time or number.  [default: {default}]"
    return click.option("--moment", metavar="TIME|N", help=words)


TRAFFIC_OPTIONS = [
    click.option(
        "--demands",
        metavar="FILE",
        help="A traffic matrix, or uniform.  [default: the topology's own, or else uniform]",
    ),
    moment_option("all of them"),
    click.option(
        "--demand-unit",
        metavar="RATE",
        help="What the matrix counts in, such as 1M for Mbit/s.  [default: as its file says]",
    ),
    click.option(
        "--capacity",
        metavar="RATE|ATTR",
        help="Of every link, each way, such as 400 or 10G.  [default: each link's own]",
    ),
]


def take_demands(source: Source, options: dict[str, Any]) -> Demands | str | None:
    """Pop the options that name a matrix, and give it or "uniform".

    None means the topology's own matrix, or else uniform.
    """
    from ftroute._traffic.matrix import as_matrix

    path: str | None = options.pop("demands")
    moment, unit = options.pop("moment"), options.pop("demand_unit")
    about = source.graph.graph
    if path is not None and path != "uniform":
        return ftroute.load_demands(
            path, source.graph, moment=moment, unit=unit, on_notice=notice, **source.side_reading
        )
    if moment is None and unit is None:
        return path
    if path == "uniform" or not about.get("demands"):
        option = "--moment" if unit is None else "--demand-unit"
        raise ParameterError(f"{option} needs a traffic matrix; give one with --demands")
    own = as_matrix(about["demands"], about)
    own = own if moment is None else own.at(moment)
    return own if unit is None else own.in_unit(unit, notice)
