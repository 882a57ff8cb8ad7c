"""Fuzz every reader of text: topologies in each format, traffic matrices and files of sets.

Any bytes must give an FtrouteError, or a graph that keeps `load_topology`'s promises and
survives export.

    python fuzz/text_readers.py --seeded 100000        # seeded mutations of the tests' samples
    pip install atheris
    python fuzz/text_readers.py CORPUS tests/readwrite/files -max_total_time=300 -timeout=5
"""

import contextlib
import io
import math
import random
import sys
import zipfile
import zlib
from pathlib import Path

SEEDED = "--seeded" in sys.argv
if not SEEDED:
    import atheris

with contextlib.nullcontext() if SEEDED else atheris.instrument_imports(include=["ftroute"]):
    import networkx as nx
    import openpyxl

    from ftroute import FtrouteError
    from ftroute._graph.indexed import IndexedGraph
    from ftroute._graph.selection import Finder
    from ftroute._readwrite.assembly.assemble import assemble
    from ftroute._readwrite.draft import Dialect
    from ftroute._readwrite.export import WRITERS
    from ftroute._readwrite.formats import FORMATS, drop_stray_zeros
    from ftroute._readwrite.reading import read_draft
    from ftroute._readwrite.sets import read_sets
    from ftroute._readwrite.text.decoding import decode_text
    from ftroute._readwrite.text.workbooks import text_or_sheet
    from ftroute._readwrite.traffic.demands import read_demands

SAMPLES = Path(__file__).parents[1] / "tests" / "readwrite"
TOWNS = nx.path_graph(["Köln", "Bonn", "Mainz", "Trier"])
TRIANGLE = nx.cycle_graph("123")
SETS = (
    "set,source,target,key,node,where\nwest,Köln,Bonn,0,,\n,,,,Trier,\neast,,,,,weight=1\n".encode()
)
PIECES = [
    *(bytes([byte]) for byte in b"\"'[]{}()<>,;|#\n\r\t \\&-=.0\x00\xff\x1b"),
    *b"nan inf -1 1e999 1e308 1,234 1.234 null true [] {} \\ud800 &#0; /* <!-- --".split(),
    *b"source target weight label pos demands graph node edge subgraph sep=".split(),
    *b": -> &a *a <<: ~ ? --- *Edges *Matrix *Vertices link id data".split(),
    *b"reverse_weight forward_from --More-- Mbps time overload router .00-00 \b Metric:".split(),
    *"\u00b2 \u0663 \u2028 \ufeff \xa0".encode().split(b" "),
    b"9" * 5000,
]


def check(data: bytes) -> bool:
    """Try one input, with options that follow from it. Returns whether it gave a graph."""
    choices = random.Random(zlib.crc32(data))

    def sometimes(*values):
        return choices.choice(values) if choices.random() < 0.15 else None

    dialect = Dialect(
        delimiter=sometimes(",", "space", "tab", "#"),
        decimal=sometimes("point", "comma"),
        columns=sometimes("source,target", "weight,,target,source"),
        header=sometimes(True, False),
        ports=sometimes("split", "keep"),
    )
    weight = sometimes("hops", "coordinates", "great-circle", "inverse-capacity", "1/weight")
    try:
        encoding = sometimes("cp1251", "utf-8", "utf-16")
        text = text_or_sheet(data, "input", encoding, None, "", drop_stray_zeros)
        for graph in TOWNS, TRIANGLE:
            with contextlib.suppress(FtrouteError):
                demands = read_demands(text, graph, dialect, lambda notice: notice.encode())
                assert all(set(x) <= set(graph) and 0 <= demands[x] < math.inf for x in demands)
        with contextlib.suppress(FtrouteError):
            sets = read_sets(text, Finder(TOWNS), lambda notice: notice.encode()).values()
            assert all(TOWNS.has_edge(*link[:2]) for each in sets for link in each.links)
        draft = read_draft(text, sometimes(*FORMATS), dialect)
        graph = assemble(draft, weight, sometimes("merge", "keep"))
    except FtrouteError as error:
        str(error).encode()
        return False
    assert (len(graph), graph.number_of_edges()) == (len(draft.nodes), len(draft.listings))
    assert all(node.encode() and node == node.strip() for node in graph)
    assert all(type(w) is float and 0 <= w < math.inf for *_, w in graph.edges(data="weight"))
    assert all(map(math.isfinite, (x for _, pos in graph.nodes(data="pos") for x in pos or ())))
    check_export(graph, choices.choice(list(WRITERS)))
    return True


def check_export(graph, format: str) -> None:
    """What can be written reads back with the same nodes, links and weights."""
    try:
        written = WRITERS[format](graph)
    except FtrouteError:
        return
    text = decode_text(written.encode(), "export")
    again = assemble(read_draft(text, None, Dialect()), None, None)
    assert list(again) == list(graph)
    assert list(again.edges(data="weight")) == list(graph.edges(data="weight"))
    assert IndexedGraph(again).costs.tolist() == IndexedGraph(graph).costs.tolist()


def mutate(data: bytes, samples: list[bytes], choices: random.Random) -> bytes:
    """Replace a few spans of `data` with nothing, an awkward piece, or part of another sample."""
    for _ in range(choices.choice((1, 1, 2, 3, 8))):
        start = choices.randint(0, len(data))
        other = choices.choice(samples)
        borrowed = other[choices.randrange(len(other)) :][: choices.randint(1, 60)]
        piece = choices.choice((b"", borrowed, choices.choice(PIECES), choices.choice(PIECES)))
        data = data[:start] + piece + data[start + choices.choice((0, 0, 1, 3, 12, 200)) :]
    return data


def workbook_parts() -> dict[str, bytes]:
    book = openpyxl.Workbook()
    for row in ("from", "to", "cost"), ("Köln:e1", "Bonn:e1", 1.5), ("Bonn:e2", "Mainz:e1", 2):
        book.active.append(row)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as archive:
        # Its properties hold the time of day, which would change the runs.
        return {x: archive.read(x) for x in archive.namelist() if not x.startswith("docProps")}


def mutated_workbook(
    parts: dict[str, bytes], samples: list[bytes], choices: random.Random
) -> bytes:
    """A sound archive with one part mutated. A mutated archive would only fail its checksums."""
    chosen = choices.choice([*parts, *["xl/worksheets/sheet1.xml"] * len(parts)])
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            changed = mutate(part, samples, choices) if name == chosen else part
            archive.writestr(zipfile.ZipInfo(name), changed)
    return packed.getvalue()


def run_seeded(runs: int) -> None:
    """Check `runs` mutated samples, the same ones every time."""
    folders = ("files", "misleading", "everyday", "dumps", "routers")
    paths = sorted(path for folder in folders for path in (SAMPLES / folder).iterdir())
    samples = [path.read_bytes() for path in paths] + [SETS]
    parts = workbook_parts()
    choices = random.Random(0)
    read = 0
    for _ in range(runs):
        if choices.random() < 0.02:
            data = mutated_workbook(parts, samples, choices)
        else:
            data = mutate(choices.choice(samples), samples, choices)
        try:
            read += check(data)
        except Exception as error:
            error.add_note(f"input: {data!r}")
            raise
    print(f"{read} read, {runs - read} refused")


if __name__ == "__main__":
    if SEEDED:
        run_seeded(int(sys.argv[-1]))
    else:
        atheris.Setup(sys.argv, check)
        atheris.Fuzz()
