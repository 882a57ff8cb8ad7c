"""The units of lengths and times, as headings and columns of units spell them."""

from ftroute._notation.spelling import plain

# As `plain` spells them.
LENGTH_NAMES = ("length", "len", "dist", "distance", "cablelength", "linklength")
METRES = {
    **dict.fromkeys(("km", "kilometer", "kilometre"), 1000.0),
    **dict.fromkeys(("m", "meter", "metre"), 1.0),
    **dict.fromkeys(("cm", "centimeter", "centimetre"), 0.01),
    **dict.fromkeys(("mi", "mile"), 1609.344),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    **dict.fromkeys(("in", "inch", "inche"), 0.0254),
}


def unit_column_of(name: str, names: list[str]) -> str | None:
    """The one of `names` that holds the unit of the column `name`. A column "unit" fits any."""
    wanted = [plain(name) + "unit", plain(name) + "units", "unit", "units"]
    by_plain = {plain(each): each for each in names}
    return next((by_plain[each] for each in wanted if each in by_plain), None)
