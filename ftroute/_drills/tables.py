"""A drill's figures as people read them, each with no more digits than its interval supports."""

from collections.abc import Iterable, Mapping
from typing import Any

from ftroute._results.intervals import (
    RATIOS,
    Interval,
    spell,
    spell_rate,
    spell_roughly,
    spell_share,
)
from ftroute._results.table import Table

Figures = Mapping[str, Any]

HEADINGS = {
    "delivery_rate": "delivered",
    "wrong": "wrong",
    "mean_stretch": "mean stretch",
    "p99_stretch": "99% stretch",
    "max_stretch": "stretch, worst seen",
    "mean_additive_stretch": "mean additive stretch",
    "max_additive_stretch": "additive, worst seen",
    "mean_header_bytes": "mean header",
    "max_header_bytes": "header, worst seen",
    "median_table_bytes": "median table",
    "max_table_bytes": "largest table",
    "median_state_bytes": "median state",
    "median_directory_state_bytes": "with a directory",
    "mean_repair_bytes": "repair work",
    "mean_hops_with_no_way": "hops with no way",
    "max_link_share": "share on the busiest link",
}
SET_HEADINGS = {"mean_set_bytes": "set at the source", "price": "price of the set"}
PRICE_IN = "price_in_"
"""With a link attribute, the key of the set's price in that."""
BRACKETS = "Brackets hold 95% intervals, and [?] says that the sample is too thin for one."
ABOUT_PRICES = "A set's price is the best way round it over the best with no set, in any scheme."
ABOUT_ADDITIVE = "Additive stretch is a packet's cost less that of the best way left, in link cost."
ABOUT_LINK_SHARE = (
    "The share on the busiest link is of all the packets sent, which may have met different"
    " failures. For each link's load under one set of failures, use ftroute impact."
)


def set_headings(summaries: Iterable[Figures]) -> dict[str, str]:
    """The headings of the figures that are shown only if there was something to avoid."""
    summaries = list(summaries)
    if not any(x.get("mean_set_bytes") or x.get("price") not in (None, 1) for x in summaries):
        return {}
    keys = {key: None for x in summaries for key in x if is_price(key)}
    return SET_HEADINGS | {key: heading_of(key) for key in keys}


def is_price(key: str) -> bool:
    return key == "price" or (key.startswith(PRICE_IN) and not key.endswith("_ci"))


def is_in_cost(key: str) -> bool:
    """Whether a figure counts in the links' cost, whose unit differs between networks."""
    return key.endswith("_additive_stretch")


def heading_of(key: str) -> str:
    if key.startswith(PRICE_IN):
        return f"price in {key.removeprefix(PRICE_IN)}"
    if key.endswith("_label_bytes"):
        key = key.replace("max_", "largest_")
    headings = HEADINGS | SET_HEADINGS | {"max_link_load": "crossings of the busiest link"}
    return headings.get(key, key.removesuffix("_bytes").replace("_", " "))


def interval_of(figures: Figures, key: str) -> Interval | None:
    ends = figures.get(f"{key}_ci")
    return Interval(figures[key], *ends) if ends else None


def cell(figures: Figures, key: str, sign: str = "") -> object:
    """One figure of a summary."""
    value, interval = figures.get(key), interval_of(figures, key)
    is_rate = key == "delivery_rate"
    if interval:
        # Rounded to tens, a ratio that cannot be under 1 would reach down to 0.
        to_ones = key in RATIOS
        return spell_rate(interval, sign) if is_rate else spell(interval, sign, to_ones=to_ones)
    if key == "max_link_share" and value is not None:
        return spell_share(value)
    if value == 0 and not is_rate:
        # There is nothing to round, as with the repair work of a scheme that does none.
        return "0"
    if value is not None and f"{key}_ci" in figures:
        rough = f"{100 * value:{sign}.3g}%" if is_rate else spell_roughly(value, sign)
        return f"{rough} [?]"
    if value is None or not key.endswith("_stretch") or is_in_cost(key):
        return value
    # A percentile is no surer than the mean. The worst seen is one packet's, and so is exact.
    mean = None if key == "max_stretch" else interval_of(figures, "mean_stretch")
    decimals = min(2, mean.decimals) if mean and mean.low < mean.high else 2
    return f"{value:,.{max(decimals, 0)}f}"


def comparison_table(summaries: Mapping[str, Figures], notices: str = "") -> Table:
    of_the_set = set_headings(summaries.values())
    headings = {"delivery_rate": HEADINGS["delivery_rate"]}
    if any(figures["expired"] for figures in summaries.values()):
        headings["expired"] = "expired"
    headings |= HEADINGS | of_the_set
    rows = [
        (name, *(cell(figures, key) for key in headings)) for name, figures in summaries.items()
    ]
    targets = next(iter(summaries.values()))["targets"]
    note = (
        f"{BRACKETS} Delivery is out of the packets whose ends stay connected, and stretch is of"
        " those delivered, so dropping the hard packets lowers it. Sizes and repair work are in"
        " bytes."
    )
    if "expired" in headings:
        note += " A packet expires if it needs more hops than the TTL, and is then not delivered."
    if targets or of_the_set:
        note += f" A switch's state is its table and the addresses of {targets:,} targets."
    if of_the_set:
        note += f" It includes what a source holds for the forbidden set. {ABOUT_PRICES}"
    elif targets:
        note += " Under ftroute's schemes it may hold a directory of them instead."
    note += f" {ABOUT_ADDITIVE} {ABOUT_LINK_SHARE}"
    title = "Comparison" if len(rows) > 1 else "Figures"
    return Table(title, ("scheme", *headings.values()), rows, f"{note} {notices}".strip())


def difference_table(baseline: str, differences: Mapping[str, Figures]) -> Table:
    keys = ("delivery_rate", "mean_stretch", "mean_additive_stretch", "mean_header_bytes")
    rows = [
        (name, *(cell(figures, key, "+") for key in keys)) for name, figures in differences.items()
    ]
    note = (
        "Stretch is of the packets that both delivered. Where an interval holds zero, these packets"
        " do not tell the two schemes apart."
    )
    title = f"Difference from {baseline}, on the same packets"
    return Table(title, ("scheme", *map(HEADINGS.__getitem__, keys)), rows, note)
