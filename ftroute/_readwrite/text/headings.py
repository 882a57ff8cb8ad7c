"""The words that head a table of links: which columns hold the ends, and which their ports."""

import re

from ftroute._limits import MAX_ATTRIBUTES
from ftroute._notation.spelling import plain
from ftroute._readwrite.text.decimals import is_number

_THING = "(?:node|vertex|site|router|switch|device|host|city|pop|asn?|endpoint|end)"
_EXTRA = f"{_THING}?(?:id|name)?"
_SOURCE_WORD = "(?:source|src|from|origin|start|tail|von|quelle)"
_TARGET_WORD = "(?:target|tgt|dst|dest|destination|to|end|head|nach|ziel)"
_SOURCE = re.compile(f"{_THING}?{_SOURCE_WORD}{_EXTRA}")
_TARGET = re.compile(f"{_THING}?{_TARGET_WORD}{_EXTRA}")
# Headings such as "node1". Nodes have such names too, so the rows below may overrule them.
NUMBERED_END = re.compile(f"{_THING}[a1]|a{_THING}")
_SECOND = re.compile(f"{_THING}[bz2]|[bz]{_THING}")

# Cabling lists say "local" and "remote", or side A and side B or Z. The near side may go unsaid.
_NEAR = "(?:local|(?:side|termination)a|a(?:side|end))"
_FAR = "(?:remote|peer|neighbou?r|(?:side|termination)[bz]|[bz](?:side|end))"
_DEVICE = "(?:node|router|switch|device|host|system|sys)(?:id|name)?"
_LOCAL = re.compile(f"{_NEAR}(?:{_DEVICE}|name)?|{_DEVICE}")
_REMOTE = re.compile(f"{_FAR}(?:{_DEVICE}|name)?")

_PORT = "(?:port|interface|intf|iface|int|if)(?:id|name|no|number)?"
_NEAR_SIDE = f"(?:{_SOURCE_WORD}|{_NEAR}|a|1)"
_FAR_SIDE = f"(?:{_TARGET_WORD}|{_FAR}|[bz2])"
# NetBox calls a port side_a_name, and exports it as Termination A.
_SOURCE_PORT = re.compile(f"{_NEAR_SIDE}?{_THING}?{_PORT}|{_PORT}{_NEAR_SIDE}|{_NEAR}(?:name)?")
_TARGET_PORT = re.compile(f"{_FAR_SIDE}{_THING}?{_PORT}|{_PORT}{_FAR_SIDE}|{_FAR}(?:name)?")


def named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The two columns whose names say that they hold a link's ends, if there are such."""
    names = [plain(cell) for cell in cells[:MAX_ATTRIBUTES]]
    for patterns in ((_SOURCE, _TARGET), (NUMBERED_END, _SECOND), (_LOCAL, _REMOTE)):
        sources, targets = (
            sorted((_rank(name), at) for at, name in enumerate(names) if pattern.fullmatch(name))
            for pattern in patterns
        )
        if sources and targets and not any(map(is_number, cells)):
            return sources[0][1], targets[0][1]
    return None


def _rank(name: str) -> int:
    """Where several columns could hold one end, the one of lowest rank is taken."""
    if name in ("source", "target"):
        return 0
    return 2 if re.fullmatch(f"(?:{_NEAR}|{_FAR})(?:name)?", name) else 1


def named_ports(cells: list[str], ends: tuple[int, int]) -> tuple[int, int] | None:
    """The two columns that hold the ports at those `ends`, if there are such."""
    names = [(at, plain(cell)) for at, cell in enumerate(cells) if at not in ends]
    near, far = (
        [at for at, name in names if pattern.fullmatch(name)]
        for pattern in (_SOURCE_PORT, _TARGET_PORT)
    )
    return (near[0], far[0]) if near and far else None
