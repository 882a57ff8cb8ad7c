"""What a page of several schemes has: who wins on what, what each is, and a key to their lines."""

from collections.abc import Mapping
from typing import Any

from ftroute._reports import markup
from ftroute._reports.colours import Style
from ftroute._results.standings import Standings
from ftroute._results.table import as_html
from ftroute._rivals.descriptions import description_of

_KEY_WIDTH = 2


def standings_section(standings: Standings, title: str = "") -> str:
    """`title` tells it from others on its page."""
    heading = ", ".join(filter(None, [standings.TITLE, title]))
    rows = [
        (as_html(x.title), f"<strong>{as_html(x.verdict)}</strong> {as_html(x.remark)}")
        for x in standings.figures
    ]
    return markup.section(heading, standings.note, _terms(rows))


def marks_of(standings: Standings) -> dict[tuple[str, str], str]:
    """For `markup.table`: which schemes' figures win or tie."""
    return {
        (name, x.heading): "wins" if len(x.leaders) == 1 else "ties"
        for x in standings.figures
        if x.is_decided
        for name in x.leaders
    }


def schemes_section(runs: Mapping[str, Mapping[str, Any]]) -> str:
    """What each scheme is, from the parameters of its run."""
    rows = [(as_html(name), as_html(description_of(given))) for name, given in runs.items()]
    return markup.section("The schemes", "", _terms(rows))


def _terms(rows: list[tuple[str, str]]) -> str:
    items = "".join(f"<div><dt>{term}</dt><dd>{text}</dd></div>" for term, text in rows)
    return f'<dl class="terms">{items}</dl>' if rows else ""


def line_keys(looks: Mapping[str, Style]) -> str:
    """A legend for plots that have none. Each key is a piece of its line, dashes and all."""
    keys = []
    for name, look in looks.items():
        # As in matplotlib, dashes are in units of the line's width.
        lengths = () if look.dashes == "-" else look.dashes[1]
        dashes = " ".join(f"{_KEY_WIDTH * length:g}" for length in lengths) or "none"
        backing = ' class="on-white"' * (look.dark_colour != look.colour)
        keys.append(
            f'<li><svg{backing} width="38" height="8" aria-hidden="true"><path d="M0 4h38"'
            f' stroke="{look.colour}" stroke-width="{_KEY_WIDTH}" stroke-dasharray="{dashes}"/>'
            f"</svg>{as_html(name)}</li>"
        )
    return f'<ul class="lines">{"".join(keys)}</ul>'
