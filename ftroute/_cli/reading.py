"""The options that say how to read a topology. Each is a keyword of `load_topology`."""

import click

from ftroute._cli.help import READING, shared_option

READER_OPTIONS = [
    shared_option(
        READING,
        "--weight",
        metavar="RULE",
        help="A link's cost: an attribute's name, hops, coordinates, inverse-capacity or 1/ATTR.",
    ),
    shared_option(
        READING,
        "--format",
        metavar="NAME",
        help="One of <ftroute._readwrite.formats.FORMATS>. By default the content says.",
    ),
    shared_option(
        READING, "--encoding", metavar="NAME", help="The file's encoding, such as cp1250."
    ),
    shared_option(
        READING,
        "--directions",
        type=click.Choice(["merge", "keep"]),
        help="Whether A-B and B-A in a file are one link or two.",
    ),
    shared_option(
        READING, "--delimiter", metavar="CHAR", help="A table's separator, or tab or space."
    ),
    shared_option(
        READING, "--decimal", metavar="MARK", help="A table's decimal mark: point or comma."
    ),
    shared_option(
        READING,
        "--columns",
        metavar="NAMES",
        help="An edge list's columns in order, such as id,source,target,weight.",
    ),
    shared_option(
        READING,
        "--header/--no-header",
        default=None,
        help="Whether an edge list's first row names its columns.",
    ),
    shared_option(
        READING,
        "--ports",
        type=click.Choice(["split", "keep"]),
        help="Whether r1:eth0 in an edge list is a node and its port, or a name.",
    ),
    shared_option(READING, "--sheet", metavar="NAME", help="The sheet of an .xlsx workbook."),
    shared_option(
        READING, "--hosts", metavar="NAMES", help="The nodes that are hosts, with commas, or none."
    ),
]

TABLE_KEYWORDS = ("encoding", "delimiter", "decimal", "columns", "header", "sheet")
"""Those that `load_demands` takes too."""
READER_KEYWORDS = ("weight", "format", "directions", "ports", "hosts", *TABLE_KEYWORDS)
