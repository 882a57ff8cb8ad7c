"""Printing. Results go to standard output, and progress and notices to standard error.

Everything passes through `plain`, so a user's text is never read as markup or terminal codes.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ftroute._results.cells import finite_or_null, is_figure
from ftroute._results.table import Table, figure, link_name

if TYPE_CHECKING:
    from rich.console import Console

    from ftroute._arguments import Progress
    from ftroute._results.standings import Standings

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def plain(value: object) -> str:
    """Text with its control characters spelt out."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(value))


typed_link = partial(link_name, between="-")
"""A link's name with a dash that a user can type, and that any terminal can show."""


def _width(stderr: bool = False) -> int:
    """The width from COLUMNS, or else the terminal's. Without either, lines are not wrapped."""
    if os.environ.get("COLUMNS", "").isdecimal() or (sys.stderr if stderr else sys.stdout).isatty():
        return max(20, shutil.get_terminal_size().columns)
    return 400


@dataclass
class _Held:
    """The output that `printed_last` is holding back."""

    has_notices: bool
    texts: list[tuple[str, bool]] = field(default_factory=list)
    """Each text, and whether it is a notice."""


@contextmanager
def printed_last(notices_too: bool = False) -> Iterator[None]:
    """Hold the results back, so that a reader who stops early cannot cost the user a file.

    They come out even if writing a file fails. With `notices_too`, all notices come after them.
    """
    meta = click.get_current_context().meta
    outer, held = meta.get("ftroute.held"), _Held(notices_too)
    meta["ftroute.held"] = held
    try:
        yield
    finally:
        meta["ftroute.held"] = outer
        for text, is_notice in sorted(held.texts, key=lambda each: notices_too and each[1]):
            _echo(text, is_notice)


def _echo(text: str, is_notice: bool = False) -> None:
    context = click.get_current_context(silent=True)
    held = context.meta.get("ftroute.held") if context else None
    if held and (held.texts or held.has_notices or not is_notice):
        held.texts.append((text, is_notice))
    elif not is_notice:
        click.echo(text)
    else:
        try:
            click.echo(text, err=True)
        except BrokenPipeError:
            # Nobody reads the notices any more, and the work goes on.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def console(stderr: bool = False) -> Console:
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=_width(stderr))


def _folded(text: str, stderr: bool) -> str:
    """Wrap a long line between words, since a terminal would cut a number in two."""
    if len(text := plain(text)) <= (width := _width(stderr)) or width >= 400:
        return text
    return textwrap.fill(
        text, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def say(text: str = "") -> None:
    _echo(_folded(text, stderr=False))


def say_whole(text: str) -> None:
    """Print without wrapping, for a name or a command that is there to be copied."""
    _echo(plain(text))


def notice(*texts: str) -> None:
    for text in texts:
        _echo(_folded(f"notice: {text}", stderr=True), is_notice=True)


def notice_once(*texts: str) -> None:
    """Print the notices not yet printed this way. A router and its results repeat the same."""
    context = click.get_current_context(silent=True)
    told = context.meta.setdefault("ftroute.notices", set()) if context else set()
    notice(*dict.fromkeys(text for text in texts if text not in told))
    told.update(texts)


def print_json(result: Mapping[str, Any]) -> None:
    """Strict JSON, which has no infinity: that prints as null."""
    _echo(json.dumps(finite_or_null(result), indent=2, default=str))


def print_table(
    columns: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None
) -> None:
    """Print a table, with numbers aligned right. One that is too wide is split into parts."""
    from rich import box
    from rich.table import Table as Grid

    from ftroute._results.columns import Column, in_parts

    rows, screen = list(rows), console()
    whole = [
        Column(
            plain(heading),
            [plain(figure(row[i])) for row in rows],
            all(is_figure(row[i]) for row in rows),
        )
        for i, heading in enumerate(columns)
    ]
    with screen.capture() as drawn:
        if title:
            screen.print(plain(title), style="bold")
        for number, part in enumerate(in_parts(whole, screen.width)):
            table = Grid(
                box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(columns)
            )
            for column, width in part:
                justify: Any = "right" if column.is_figures else "left"
                table.add_column(column.heading, justify=justify, overflow="fold", width=width)
            for cells in zip(*(column.cells for column, _ in part), strict=True):
                table.add_row(*cells)
            if number:
                screen.print()
            screen.print(table)
    # Through click, since rich answers a closed pipe with the status of a failed check.
    _echo(re.sub(r" +$", "", drawn.get(), flags=re.MULTILINE).removesuffix("\n"))


def print_facts(facts: Mapping[str, object], title: str | None = None) -> None:
    print_table(("", ""), facts.items(), title)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A callback that draws a bar, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda stage, done, total: None
        return
    from rich import progress

    columns = progress.TextColumn("{task.description}", markup=False), progress.BarColumn()
    timing = progress.TaskProgressColumn(), progress.TimeElapsedColumn()
    with progress.Progress(
        *columns, *timing, console=console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("Working", total=None)
        yield lambda stage, done, total: bar.update(
            task, description=plain(stage), completed=done, total=total or None
        )


def print_standings(standings: Standings) -> None:
    """Who wins on what. Sentences fold better than the cells of a table do."""
    say(f"{standings.TITLE}:")
    for each in standings.figures:
        say(f"  {each.title}: {each.verdict} {each.remark}".rstrip())
    say(standings.note)


def print_tables(tables: Iterable[Table]) -> None:
    for table in tables:
        if table.rows:
            say()
            print_table(table.columns, table.rows, table.title)
