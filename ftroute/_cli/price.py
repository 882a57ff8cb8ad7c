"""The price of a forbidden set, as `route` shows it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ftroute._cli.help import FAILING, shared_option
from ftroute._cli.output import print_table, say

if TYPE_CHECKING:
    from ftroute._graph.price import Price

price_option = shared_option(
    FAILING,
    "--price",
    "prices",
    multiple=True,
    metavar="ATTR",
    help="Give the forbidden set's price in this link attribute too, such as delay or hops.",
)


def price_fields(prices: Mapping[str, Price]) -> dict[str, Any]:
    return {"prices": {name: x._asdict() | {"ratio": x.ratio} for name, x in prices.items()}}


def print_prices(prices: Mapping[str, Price]) -> None:
    if not prices:
        return
    rows = [(name, *price, _change(price.ratio)) for name, price in prices.items()]
    say()
    columns = ("", "this walk", "best way round the set", "best way with no set", "price")
    print_table(columns, rows, "The price of the forbidden set")


def _change(ratio: float) -> str:
    return f"{100 * (ratio - 1):+z,.1f}%"
