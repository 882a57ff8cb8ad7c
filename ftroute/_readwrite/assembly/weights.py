"""Decide what each link costs, and say where the cost came from."""

import math
import re
import statistics
from itertools import filterfalse

from ftroute._graph.capacities import capacity_names, capacity_unit, is_capacity
from ftroute._graph.earth import great_circle_km, on_earth
from ftroute._graph.igp import LEVEL_2_METRIC, is_area
from ftroute._limits import MAX_WEIGHT
from ftroute._notation.numbers import finite
from ftroute._notation.rates import read_rate
from ftroute._notation.spelling import plain
from ftroute._readwrite.assembly.directions import count_links
from ftroute._readwrite.draft import Draft, Listing
from ftroute._wording import counted, examples, quoted

# In order of preference, as `plain` spells them.
WEIGHT_NAMES = (
    *("weight", "weights", "cost", "metric", "igpweight", "igpmetric", "igpcost", "ospfcost"),
    *("dist", "distance", "length", "len", "km"),
)

# Names of a routing protocol's metric. They are tried after WEIGHT_NAMES, by `_protocol_metric`.
_PROTOCOL_METRIC = re.compile(
    r"(?:link|edge)?(?:(?:ospf(?:v[23])?|isis(?:l(?:evel)?[12])?|igp|eigrp)(?:link|wide)?"
    r"(?:cost|metric|weight)?|(?:te|routing|admin)(?:cost|metric|weight)"
    r"|(?:cost|metric|weight)(?:ospf|isis|igp))"
)


def weigh(draft: Draft, rule: str | None) -> tuple[list[float], str]:
    """The weight of each listing under `rule`, and the rule's name for `weight_source`."""
    weights, source = _apply(draft, rule)
    if weights and not any(weights):
        draft.notices.append(
            f"{quoted(source)} is 0 on every link, so every link is free and any path is a "
            "shortest one; --weight chooses another, such as hops"
        )
    return weights, source


def _apply(draft: Draft, rule: str | None) -> tuple[list[float], str]:
    attributes = draft.link_attributes()
    if rule is None:
        rule = draft.usual_weight or _named_like_a_weight(attributes)
        rule = rule or _protocol_metric(draft, attributes) or _hops_for_want_of_better(draft)
    if rule == "hops" or not draft.listings:
        return [1.0] * len(draft.listings), rule
    if name := _spelt_like(rule, attributes):
        return _filled(draft, _values(draft, name), quoted(name), 1.0), name
    if rule in ("coordinates", "great-circle"):
        return _lengths(draft, draft.geographic or rule == "great-circle"), rule
    if rule == "inverse-capacity" and (names := capacity_names(attributes)):
        return _inverses(draft, names[0]), f"1/{names[0]}"
    if rule.startswith("1/") and (name := _spelt_like(rule[2:], attributes)):
        return _inverses(draft, name), f"1/{name}"
    found = f"the links have {examples(attributes, 12)}" if attributes else "the links have none"
    raise draft.error(
        0,
        f"no link has an attribute for --weight {quoted(rule)}: {found}. "
        "--weight takes an attribute, 1/ATTRIBUTE, inverse-capacity, coordinates or hops",
    )


def _named_like_a_weight(attributes: list[str]) -> str | None:
    if "weight" in attributes:
        return "weight"
    stems = {
        re.sub(r"^(link|edge)|(?<=.)(km|[kmg]?bps)$", "", plain(name)): name
        for name in reversed(attributes)
    }
    return next((stems[stem] for stem in WEIGHT_NAMES if stem in stems), None)


def is_cost(name: str) -> bool:
    """Whether an attribute is named like a weight or a routing protocol's metric."""
    is_metric = _PROTOCOL_METRIC.fullmatch(plain(name)) or plain(name) == plain(LEVEL_2_METRIC)
    return bool(_named_like_a_weight([name]) or is_metric)


def _protocol_metric(draft: Draft, attributes: list[str]) -> str | None:
    """The first such attribute that has only positive numbers. "ospf" may hold an area or "yes"."""
    for name in attributes:
        if _PROTOCOL_METRIC.fullmatch(plain(name)):
            values = (link.attributes.get(name, "") for link in draft.listings)
            if all((finite(value) or 0) > 0 for value in values if value != ""):
                return name
    return None


def _spelt_like(wanted: str, attributes: list[str]) -> str | None:
    if wanted in attributes:
        return wanted
    alike = [name for name in attributes if plain(name) == plain(wanted)]
    return alike[0] if len(alike) == 1 else None


def _hops_for_want_of_better(draft: Draft) -> str:
    numeric = dict.fromkeys(
        name
        for link in draft.listings
        for name, value in link.attributes.items()
        if type(value) in (int, float) and name not in ("source_port", "target_port")
    )
    choices = [*filterfalse(is_area, numeric), *["coordinates"] * draft.geographic]
    if choices:
        draft.notices.append(
            "no attribute is named like a weight, so every link costs 1; "
            f"--weight can choose {examples(choices, 6)}"
        )
    return "hops"


def _values(draft: Draft, name: str) -> list[float | None]:
    return [
        _checked(draft, link, name) if link.attributes.get(name, "") != "" else None
        for link in draft.listings
    ]


def _checked(draft: Draft, link: Listing, name: str) -> float:
    value = finite(link.attributes[name])
    if value is None and is_capacity(name) and (rate := read_rate(link.attributes[name])):
        # Convert it to the unit that the column's plain numbers are in.
        value = rate.amount / (capacity_unit(name) or 1)
    if value is not None and 0 <= value <= MAX_WEIGHT:
        return abs(value)
    if value is None:
        fault = "not a finite number"
    else:
        fault = "negative" if value < 0 else f"over the limit of {MAX_WEIGHT:g}"
    source, target = (quoted(draft.labels.get(end) or end) for end in link[:2])
    misnamed = value is None and draft.format == "edgelist"
    raise draft.error(
        link.line,
        f"link {source} - {target} has {quoted(name)} = {quoted(link.attributes[name])}, which is "
        f"{fault}; mend it, or choose another weight with --weight"
        + (". If this column is no weight, name the columns with --columns" if misnamed else ""),
    )


def _filled(draft: Draft, values: list[float | None], what: str, filler: float) -> list[float]:
    lacking = (link for link, value in zip(draft.listings, values, strict=True) if value is None)
    if missing := count_links(lacking):
        draft.notices.append(
            f"filled in a weight of {filler:g} for {counted(missing, 'link')} without {what}"
        )
    return [filler if value is None else value for value in values]


def _filled_with_median(draft: Draft, values: list[float | None], what: str) -> list[float]:
    known = [value for value in values if value is not None]
    if not known:
        raise draft.error(0, f"no link has {what}; choose another weight with --weight")
    return _filled(draft, values, f"{what} (the median of the rest)", statistics.median(known))


def _inverses(draft: Draft, name: str) -> list[float]:
    """As OSPF does, with the largest capacity as the reference: the fastest links cost 1."""
    capacities = _values(draft, name)
    reference = max(capacity or 0 for capacity in capacities)
    costs = [min(reference / each, MAX_WEIGHT) if each else None for each in capacities]
    return _filled_with_median(draft, costs, f"a positive {quoted(name)}")


def _lengths(draft: Draft, on_globe: bool) -> list[float]:
    if on_globe and not all(on_earth(node.get("pos", (0, 0))) for node in draft.nodes.values()):
        raise draft.error(0, "the coordinates are not on the globe; try --weight coordinates")
    measure = great_circle_km if on_globe else math.dist
    ends = ([draft.nodes[end].get("pos") for end in link[:2]] for link in draft.listings)
    lengths = [min(measure(a, b), MAX_WEIGHT) if a and b else None for a, b in ends]
    if not on_globe:
        draft.notices.append(
            "took the coordinates as a drawing's, so the weights are not kilometres; "
            "--weight great-circle takes them as longitude and latitude"
        )
    return _filled_with_median(draft, lengths, "coordinates at both ends")
