"""Pieces of HTML. All text goes through `as_html`, so that none is ever read as markup."""

import base64
import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from importlib import resources
from itertools import zip_longest

from matplotlib.figure import Figure

from ftroute._reports.figures import figure_bytes
from ftroute._results.cells import OverLimit, is_figure
from ftroute._results.columns import Column, in_parts
from ftroute._results.table import Table, answer_first, as_html, figure

_STYLES = ("page.css", "map.css", "print.css")
_SCRIPTS = ("map.js", "lettering.js", "replay.js", "repair.js", "loads.js")
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_ABOUT_MARKS = "\u2605 marks a win, and \u2606 a tie for the best."
_CHARACTERS_ON_PAPER = 116
"""What fits across A4 in the type of print.css, with three for the gap between columns."""
_LONGEST_WORD = 16
_LONGEST_NOTE_ABOVE = 300

Marks = Mapping[tuple[str, str], str]
"""By a row's name and a column's heading, whether that figure "wins" or "ties"."""


def asset(name: str, package: str = __package__) -> str:
    return (resources.files(package) / "assets" / name).read_text(encoding="utf-8")


def isolated(text: str) -> str:
    """Put each right-to-left name in a `bdi`, so that an arrow between two keeps its direction."""
    parts = re.split("( \u2192 | \u2013 |, )", text)
    return "".join(f"<bdi>{x}</bdi>" if _RIGHT_TO_LEFT.search(x) else x for x in parts)


def section(title: str, note: str, body: str) -> str:
    remark = f'<p class="note">{as_html(note)}</p>' if note else ""
    return f'<section class="card"><h2>{as_html(title)}</h2>{remark}{body}</section>'


def table(
    content: Table, what: str = "", shows: Sequence[int] = (), *, marks: Marks | None = None
) -> str:
    """A table. Row i gets a button to show the "case", "link" or "load" numbered `shows[i]`.

    One that is too wide for paper is followed by a copy in parts, which is printed in its place.
    """
    if what == "case":
        content = answer_first(content, "outcome", "stretch")
    label = "Replay" if what == "case" else "Show"
    buttons = [f'<button data-{what}="{which}">{label}</button>' for which in shows]
    names = [figure(row[0]) for row in content.rows if row]
    marks = {
        x: mark for x, mark in (marks or {}).items() if x[0] in names and x[1] in content.columns
    }
    note = f"{content.note} {_ABOUT_MARKS}".strip() if marks else content.note
    parts = _for_paper(content)
    kinds = _classes(scroll=True, wide=len(parts) > 1, footnoted=len(note) > _LONGEST_NOTE_ABOVE)
    shown = section(content.title, note, f"<div{kinds}>{_grid(content, marks, buttons)}</div>")
    if len(parts) < 2:
        return shown
    return f'{shown}<div class="in-parts">{"".join(_grid(part, marks) for part in parts)}</div>'


def _for_paper(content: Table) -> list[Table]:
    """The table in parts that each fit across a sheet, and each start with the rows' names."""
    columns = [
        # A heading folds, so it needs only the room of its longest word.
        Column(
            max(figure(heading).split(), key=len, default=""),
            [figure(row[i]) for row in content.rows],
            all(is_figure(row[i]) for row in content.rows),
            narrow_text=_LONGEST_WORD,
            longest_word=_LONGEST_WORD,
        )
        for i, heading in enumerate(content.columns)
    ]
    places = {id(column): i for i, column in enumerate(columns)}
    fitted = list(in_parts(columns, _CHARACTERS_ON_PAPER))
    # Less room evens the parts out, so that the last is not a single column.
    for room in range(_CHARACTERS_ON_PAPER, _CHARACTERS_ON_PAPER // 2, -4) if fitted[1:] else ():
        if len(closer := list(in_parts(columns, room))) > len(fitted):
            break
        fitted = closer
    parts = [[places[id(column)] for column, _ in part] for part in fitted]
    return [
        Table("", [content.columns[i] for i in part], [[x[i] for i in part] for x in content.rows])
        for part in parts
    ]


def _grid(content: Table, marks: Marks, buttons: Sequence[str] = ()) -> str:
    columns = [[row[i] for row in content.rows] for i in range(len(content.columns))]
    are_figures = [all(is_figure(x) or x == "" for x in column) for column in columns]
    head = "".join(
        f"<th{_classes(number=is_number)}>{_boxed(name)}</th>"
        for is_number, name in zip(are_figures, content.columns, strict=True)
    )
    # With one row and no name for it, a phone shows each figure over its heading.
    is_record = len(content.rows) == 1 and all(are_figures) and not buttons
    rows = []
    for row, button in zip_longest(content.rows, buttons):
        cells = ""
        for value, heading, is_number in zip(row, content.columns, are_figures, strict=True):
            mark = marks.get((figure(row[0]), heading))
            kinds = _classes(
                number=is_number,
                figure=is_figure(value),
                over=isinstance(value, OverLimit),
                alarm=isinstance(value, str) and value in ("MISSED", "Wrong"),
                inner=isinstance(value, str) and value.startswith("  "),
                long=any(len(word) > _LONGEST_WORD for word in figure(value).split()),
                wins=mark == "wins",
                ties=mark == "ties",
            )
            named = f' data-heading="{as_html(heading)}"' * is_record
            cells += f"<td{kinds}{named}>{_boxed(value)}</td>"
        cells += f'<td class="action">{button}</td>' if button else ""
        rows.append(f"<tr>{cells}</tr>")
    head += '<td class="action"></td>' * bool(buttons)
    head = f"<thead><tr>{head}</tr></thead>" * any(content.columns)
    kinds = _classes(record=is_record, narrow=len(columns) <= 3, buttons=bool(buttons))
    return f"<table{kinds}>{head}<tbody>{''.join(rows)}</tbody></table>"


def _boxed(value: object) -> str:
    """A cell's own width cannot be limited, but that of a box in it can."""
    text = _with_interval(value) if is_figure(value) else isolated(as_html(value))
    return f"<span>{text}</span>"


def _with_interval(value: object) -> str:
    number, bracket, interval = as_html(value).partition(" [")
    return f"{number} <small>[{interval}</small>" if bracket else number


def _classes(**wanted: bool) -> str:
    names = " ".join(name for name, is_wanted in wanted.items() if is_wanted)
    return f' class="{names}"' if names else ""


def tiles(figures: Sequence[tuple[str, object]]) -> str:
    items = []
    for name, value in figures:
        kind = ' class="over"' * isinstance(value, OverLimit)
        items.append(f"<div><dt>{as_html(name)}</dt><dd{kind}>{_with_interval(value)}</dd></div>")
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


def header(title: str, subtitle: str, banner: str = "", summary: str = "") -> str:
    opening = f'<p id="summary">{isolated(as_html(summary))}</p>' * bool(summary)
    settings = f'<p class="settings">{as_html(subtitle)}</p>'
    return f"<header><h1>{as_html(title)}</h1>{opening}{banner}{settings}</header>"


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
        f"<style>{''.join(map(asset, _STYLES))}</style></head>\n"
        f"<body><main>{body}</main>\n"
        f'<script type="application/json" id="data">{data}</script>\n'
        f"<script>{script}</script></body></html>\n"
    )
