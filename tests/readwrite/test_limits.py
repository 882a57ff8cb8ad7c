"""Input past a stated limit is refused, and says which."""

import gc
import gzip
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from ftroute import LimitError, _limits, load_topology


@pytest.mark.parametrize(
    "recipe", ["grid:99999x99999", "hypercube:999999999999", "fattree:400", "ring:3000001"]
)
def test_generators(recipe):
    with pytest.raises(LimitError, match=f"{recipe}: over the limit"):
        load_topology(recipe)


@pytest.mark.parametrize("depth", [_limits.MAX_NESTING + 1, 200_000])
@pytest.mark.parametrize(
    ("start", "opening", "closing", "end"),
    [
        ("<graphml>", "<a>", "</a>", "</graphml>"),
        ("graph [", "a [", "]", "]"),
        ('{"links": [], "a":', "[", "]", "}"),
        ("graph {", "{", "}", "}"),
        ("<gexf>", "<a>", "</a>", "</gexf>"),
        ("topology:\n  nodes: ", "[", "]", ""),
    ],
)
def test_nesting(start, opening, closing, end, depth, load):
    with pytest.raises(LimitError, match="64 levels"):
        load(start + opening * depth + closing * depth + end)


def test_file_size(tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(_limits.MAX_FILE_BYTES + 1)
    with pytest.raises(LimitError, match="bytes in a file"):
        load_topology(tmp_path / "huge")


def test_decompressed_size(load):
    with pytest.raises(LimitError, match="once decompressed"):
        load(gzip.compress(bytes(2**20)) * 4096)


def test_counts(load):
    group = "{" + " ".join(map(str, range(3000))) + "}"
    for content, unit in [
        ("a b\n" * (_limits.MAX_LINKS + 2), "links"),
        ("NODES 999999999999\nlabel x y\n", "nodes"),
        (f"graph {{ {group} -- {group} }}", "links"),
        ("a," * 20_000, "columns"),
        ("*Vertices 999999999999\n*Edges\n", "nodes"),
        ("%%MatrixMarket matrix array real general\n999999999 999999999\n", "nodes"),
        ("999999999999 2\n0 1 5\n1 2 5\n", "nodes"),
    ]:
        with pytest.raises(LimitError, match=unit):
            load(content)
    assert gc.isenabled()


def test_too_many_nodes_in_an_edge_list(load, monkeypatch):
    monkeypatch.setattr("ftroute._readwrite.formats.edge_list.MAX_NODES", 10)
    assert len(load("".join(f"{n} {n + 1}\n" for n in range(9)))) == 10
    with pytest.raises(LimitError, match="10 nodes"):
        load("".join(f"{n} {n + 1}\n" for n in range(20)))


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on address space")
def test_running_out_of_memory_is_a_refusal():
    script = (
        "import resource, ftroute\n"
        "ftroute.load_topology('ring:3')\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 2**26,) * 2)\n"
        "try: ftroute.load_topology('grid:1000x1000')\n"
        "except ftroute.LimitError as error: print(error)"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "too large for the memory" in result.stdout


def alias_bomb(level):
    levels = (f"a{at + 1}: &a{at + 1} {level(f'*a{at}, ' * 9)}\n" for at in range(30))
    return f"a0: &a0 {{x: y}}\n{''.join(levels)}topology:\n  nodes: *a30\n".encode()


def zip_bomb():
    packed = io.BytesIO()
    archive = zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/workbook.xml", "w") as part:
        for _ in range(300):
            part.write(b"<a/>" * 2**18)
    return packed.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on address space")
def test_bombs_are_refused_for_what_they_are_under_a_cap_on_memory(tmp_path):
    honest = zip_bomb()
    # The same, with a directory that declares a thousand bytes.
    size = honest.rindex(b"PK\x01\x02") + 24
    lying = honest[:size] + (1000).to_bytes(4, "little") + honest[size + 4 :]
    bombs = [
        (alias_bomb("[{}]".format), "values that aliases stand for"),
        (alias_bomb("{{<<: [{}]}}".format), "values that aliases stand for"),
        (honest, "once decompressed"),
        (lying, "damaged"),
    ]
    for number, (data, _) in enumerate(bombs):
        (tmp_path / str(number)).write_bytes(data)
    script = (
        "import resource, sys, ftroute\n"
        "resource.setrlimit(resource.RLIMIT_AS, (2**31,) * 2)\n"
        "for path in sys.argv[1:]:\n"
        "    try: ftroute.load_topology(path)\n"
        "    except ftroute.FtrouteError as error: print(error)"
    )
    command = [sys.executable, "-c", script, *sorted(tmp_path.iterdir())]
    lines = subprocess.check_output(command, text=True, timeout=120).splitlines()
    assert all(cause in line for (_, cause), line in zip(bombs, lines, strict=True)), lines


def test_a_short_fuzzing_run():
    target = Path(__file__).parents[2] / "fuzz" / "text_readers.py"
    result = subprocess.run(
        [sys.executable, target, "--seeded", "4000"], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    read, refused = (int(word) for word in result.stdout.split() if word.isdigit())
    assert min(read, refused) > 500
