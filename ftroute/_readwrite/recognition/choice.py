"""Choose a file's format: by --format, else by its content, else its name, else its shape."""

import re

from ftroute._errors import ParameterError
from ftroute._readwrite.draft import Dialect
from ftroute._readwrite.formats import FORMATS, edge_list
from ftroute._readwrite.recognition.foreign import foreign_kind, refuse_foreign_json, refuse_unknown
from ftroute._readwrite.recognition.lookalikes import LOOKALIKES
from ftroute._readwrite.recognition.misfits import MISFITS
from ftroute._readwrite.recognition.plain_table import ChosenFormat, PlainTable
from ftroute._readwrite.text.columns import links_without_header
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.headings import named_ends
from ftroute._readwrite.text.rows import choose_delimiter, split_rows, take_sample
from ftroute._wording import quoted


def choose_format(text: Text, given: str | None, dialect: Dialect) -> ChosenFormat:
    """The format of a topology. What fits none is refused, with what it is likely to be."""
    if given is not None:
        return ChosenFormat(_named(given))
    if name := marked_format(text):
        return ChosenFormat(name)
    return ChosenFormat("edgelist") if dialect.names_columns else _guess_table(text, dialect)


def marked_format(text: Text) -> str | None:
    """The format that the content or the file's name shows. None stands for a plain table."""
    matching = (name for name, each in FORMATS.items() if each.matches and each.matches(text))
    name = next(matching, None)
    if name == "json":
        refuse_foreign_json(text)
    # A table's cells may look like a foreign format, so a header of links overrules the match.
    elif name is None and (kind := foreign_kind(text)) and (kind.is_table or not _has_header(text)):
        raise kind.refusal(text)
    name = name or next((x for x, each in FORMATS.items() if text.extension in each.extensions), "")
    if name in ("", "edgelist"):
        refuse_unknown(text)
        return None
    return name


def _has_header(text: Text) -> bool:
    lines = text.content[:4096].split("\n")[:20]
    rows = (re.split("[\t,;|]", line) for line in lines if not line.startswith(("#", "c ")))
    return any(map(named_ends, rows))


def _named(given: str) -> str:
    for name, each in FORMATS.items():
        if given.lower() == name or f".{given.lower()}" in each.extensions:
            return name
    raise ParameterError(f"unknown --format {quoted(given)}; choose from {', '.join(FORMATS)}")


def _guess_table(text: Text, dialect: Dialect) -> ChosenFormat:
    """A table is an edge list if its header says so, or if nothing in it says otherwise."""
    edge_list.check_length(text)
    if edge_list.has_dictionaries(text):
        return ChosenFormat("edgelist")
    delimiter = choose_delimiter(text, dialect.delimiter, named_ends)
    sample = take_sample(split_rows(text, delimiter))
    if (rows := links_without_header(sample)) is None:
        return ChosenFormat("edgelist")
    head = [row for row in sample if not row.comment]
    table = PlainTable(text, dialect, delimiter, head, [x for x in rows if len(x.cells) > 1])
    for lookalike in LOOKALIKES:
        if choice := lookalike(table):
            return choice
    for refuse_misfit in MISFITS if table.links else ():
        refuse_misfit(table)
    return ChosenFormat("edgelist")
