"""The price of a forbidden set, as `route` shows it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ftroute._cli.output import print_table, say

if TYPE_CHECKING:
    from ftroute._graph.price import Price


def price_fields(prices: Mapping[str, Price]) -> dict[str, Any]:
    return {"prices": {name: x._asdict() | {"ratio": x.ratio} for name, x in prices.items()}}


def print_prices(prices: Mapping[str, Price]) -> None:
    if not prices:
        return
    rows = [(name, *x, f"{100 * (x.ratio - 1):+z,.1f}%") for name, x in prices.items()]
    say()
    columns = ("", "this walk", "best way round the set", "best way with no set", "price")
    print_table(columns, rows, "The price of the forbidden set")
