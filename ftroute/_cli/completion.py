"""What a shell offers for a half-typed word."""

import glob
import os
from collections.abc import Callable, Iterable

from click.shell_completion import CompletionItem

import ftroute


def complete_file(_: object, typed: str) -> list[CompletionItem]:
    return [CompletionItem(typed, type="file")]


def complete_name(
    names: Callable[[], Iterable[str]], _: object, typed: str
) -> list[CompletionItem]:
    """Complete the last name of a list with commas."""
    before, comma, last = typed.rpartition(",")
    return [CompletionItem(before + comma + name) for name in names() if name.startswith(last)]


def complete_topology(context: object, typed: str) -> list[CompletionItem]:
    """Generators and TopoHub's names, one folder at a time. If none fits, the shell's own files."""
    from ftroute._readwrite.generators import GENERATORS

    names = [*(f"{name}:" for name in GENERATORS), *ftroute.list_topologies()]
    fitting = [name for name in names if name.lower().startswith(typed.lower())]
    if not fitting:
        return complete_file(context, typed)
    folded = {name[: name.find("/", len(typed)) + 1] or name for name in fitting}
    # A shell puts a space after a single offer, so a single folder's contents are offered instead.
    files = (path + "/" * os.path.isdir(path) for path in glob.glob(glob.escape(typed) + "*"))
    return list(map(CompletionItem, sorted({*(folded if len(folded) > 1 else fitting), *files})))
