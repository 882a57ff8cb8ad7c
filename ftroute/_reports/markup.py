"""Pieces of HTML. All text goes through `as_html`, so that none is ever read as markup."""

import base64
import hashlib
import os
import re
from collections.abc import Sequence
from importlib import resources
from itertools import zip_longest

from matplotlib.figure import Figure

from ftroute._reports.figures import figure_bytes
from ftroute._results.cells import OverLimit, is_figure
from ftroute._results.table import Table, as_html

_SCRIPTS = ("map.js", "replay.js", "repair.js", "loads.js")
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def asset(name: str, package: str = __package__) -> str:
    return (resources.files(package) / "assets" / name).read_text(encoding="utf-8")


def isolated(text: str) -> str:
    """Put each right-to-left name in a `bdi`, so that an arrow between two keeps its direction."""
    parts = re.split("( \u2192 | \u2013 |, )", text)
    return "".join(f"<bdi>{x}</bdi>" if _RIGHT_TO_LEFT.search(x) else x for x in parts)


def section(title: str, note: str, body: str) -> str:
    remark = f'<p class="note">{as_html(note)}</p>' if note else ""
    return f'<section class="card"><h2>{as_html(title)}</h2>{remark}{body}</section>'


def table(content: Table, what: str = "", shows: Sequence[int] = ()) -> str:
    """A table. Row i gets a button to show the "case", "link" or "load" numbered `shows[i]`."""
    columns = [[row[i] for row in content.rows] for i in range(len(content.columns))]
    kinds = [' class="number"' * all(map(is_figure, column)) for column in columns]
    head = "".join(
        f"<th{x}>{as_html(name)}</th>" for x, name in zip(kinds, content.columns, strict=True)
    )
    rows = []
    label = "Replay" if what == "case" else "Show"
    for row, which in zip_longest(content.rows, shows):
        cells = "".join(map(_cell, row, kinds))
        if shows:
            cells += f'<td class="action"><button data-{what}="{which}">{label}</button></td>'
        rows.append(f"<tr>{cells}</tr>")
    head += '<td class="action"></td>' * bool(shows)
    head = f"<thead><tr>{head}</tr></thead>" * any(content.columns)
    grid = f"<table>{head}<tbody>{''.join(rows)}</tbody></table>"
    return section(content.title, content.note, f'<div class="scroll">{grid}</div>')


def _cell(value: object, kind: str) -> str:
    if isinstance(value, OverLimit):
        kind = ' class="number over"'
    if isinstance(value, str) and value in ("MISSED", "Wrong"):
        kind = ' class="alarm"'
    return f"<td{kind}>{isolated(as_html(value))}</td>"


def tiles(figures: Sequence[tuple[str, object]]) -> str:
    items = []
    for name, value in figures:
        figure, bracket, interval = as_html(value).partition(" [")
        small = f" <small>[{interval}</small>" if bracket else ""
        kind = ' class="over"' * isinstance(value, OverLimit)
        items.append(f"<div><dt>{as_html(name)}</dt><dd{kind}>{figure}{small}</dd></div>")
    return f'<dl class="tiles">{"".join(items)}</dl>'


def picture(wide: Figure, description: str, narrow: Figure | None = None) -> str:
    """A figure as an inline SVG image. `narrow` is another drawing of it, for a phone."""

    def source(drawing: Figure) -> str:
        svg = figure_bytes(drawing, "svg")
        return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"

    image = f'<img alt="{as_html(description)}" src="{source(wide)}">'
    if narrow is None:
        return image
    return (
        f'<picture><source media="(max-width: 620px)" srcset="{source(narrow)}">{image}</picture>'
    )


def short_title(topology: object) -> str:
    return os.path.basename(str(topology)) if os.path.isfile(str(topology)) else str(topology)


def header(title: str, subtitle: str, banner: str = "") -> str:
    return (
        f"<header><div><h1>{as_html(title)}</h1><p>{as_html(subtitle)}</p></div>{banner}</header>"
    )


def document(title: str, body: str, data: str, start: str, is_served: bool = False) -> str:
    """The whole page, with the script `start` after the map's own.

    Its policy lets it run that script, and fetch nothing but, if it `is_served`, from its server.
    """
    script = "".join(map(asset, _SCRIPTS)) + start
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"{_POLICY}; script-src 'sha256-{digest}'" + "; connect-src 'self'" * is_served
    data = data.replace("<", "\\u003c")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{as_html(title)}</title>\n"
        f"<style>{asset('page.css')}{asset('map.css')}</style></head>\n"
        f"<body><main>{body}</main>\n"
        f'<script type="application/json" id="data">{data}</script>\n'
        f"<script>{script}</script></body></html>\n"
    )
