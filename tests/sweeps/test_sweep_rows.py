import json
import os
import shutil
import signal
from importlib import import_module
from pathlib import Path

import pytest

import ftroute

sweeping = import_module("ftroute._sweeps.run")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "rows.jsonl"


def stored(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def forbid_work(monkeypatch):
    monkeypatch.setattr(sweeping, "_measure", lambda task: {"error": "run again"})


def test_a_row_is_the_drill_of_its_columns():
    rows = ftroute.sweep("sndlib/polska", schemes=["cover", "lfa"], f=[1, 2], packets=40, seed=7)
    assert [(row["scheme"], row["f"]) for row in rows] == [
        *(("cover", 1), ("cover", 2), ("lfa", 1), ("lfa", 2))
    ]
    graph = ftroute.load_topology("sndlib/polska")
    for row in rows:
        router = ftroute.build_router(row["scheme"], graph, row["f"])
        assert ftroute.drill(router, row["f"], 40, seed=7).summary().items() <= row.items()


def test_a_file_cut_anywhere_is_completed(out):
    rows = ftroute.sweep(["ring:4", "ring:5"], out, packets=5)
    whole = out.read_bytes()
    first = whole.index(b"\n")
    for length in (0, 3, 100, first, first + 1, first + 9, len(whole) - 2, len(whole) - 1):
        out.write_bytes(whole[:length])
        assert ftroute.sweep(["ring:4", "ring:5"], out, packets=5) == rows
        assert out.read_bytes() == whole


def test_kept_rows_are_not_run_again_or_dropped(out, monkeypatch):
    old = ftroute.sweep(["ring:4", "ring:5"], out, packets=5)
    other = ftroute.sweep("ring:4", out, packets=5, seed=1)
    forbid_work(monkeypatch)
    assert ftroute.sweep(["ring:5", "ring:5"], out, packets=5, f=[3, 3]) == old[1:]
    assert stored(out) == [old[0], *other, old[1]]


def test_a_file_that_is_mended_or_changed_is_run_again(out, tmp_path):
    links = tmp_path / "links.csv"
    assert "no such file" in ftroute.sweep(links, out, packets=5)[0]["error"]
    links.write_text("source,target\na,b\nb,c\n")
    assert ftroute.sweep(links, out, packets=5) == stored(out)
    links.write_text("source,target\na,b\nb,c\nc,d\n")
    assert ftroute.sweep(links, out, packets=5)[0]["nodes"] == 4


def test_a_worker_that_is_killed_spoils_one_row_which_is_retried(out, monkeypatch):
    measure = sweeping._measure

    def die_on_five(task):
        if len(task.graph) == 5:
            os.kill(os.getpid(), signal.SIGKILL)
        return measure(task)

    names = ["ring:4", "ring:5", "path:1", "ring:6"]
    with monkeypatch.context() as patch:
        patch.setattr(sweeping, "_measure", die_on_five)
        rows = ftroute.sweep(names, out, packets=5, jobs=2)
    assert [bool(row["error"]) for row in rows] == [False, True, True, False]
    ftroute.sweep(names, out, packets=5)
    assert [bool(row["error"]) for row in stored(out)] == [False, False, True, False]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"my notes", "line 1: not a row"),
        (b'{"a": 1}\n', "line 1: not a row"),
        (b'\n{"format":"ftroute-sweep","format_version":1}\n', "line 2: not a row"),
        (b'{"format":"ftroute-sweep","format_version":2}\n{"format":"ftr', "a later ftroute"),
    ],
)
def test_a_file_of_something_else_is_left_alone(out, content, message):
    out.write_bytes(content)
    with pytest.raises(ftroute.FormatError, match=message):
        ftroute.sweep("ring:4", out)
    assert out.read_bytes() == content


def test_a_file_of_format_1_still_resumes(out, monkeypatch):
    shutil.copy(Path(__file__).parent / "sweep-format-1.jsonl", out)
    kept = stored(out)
    monkeypatch.setattr(sweeping, "__version__", "0.1.0")
    forbid_work(monkeypatch)
    assert ftroute.sweep("ring:4", out, f=1, packets=5) == kept


def first_link(graph, source, target, rng):
    return [next(iter(graph.edges(source, keys=True)))]


def some_links(count):
    return lambda graph, source, target, rng: rng.sample(list(graph.edges(keys=True)), count)


def test_a_model_of_ones_own_gives_the_rows_that_compare_does():
    models = {"first": first_link, "three": some_links(3), "usual": "uniform"}
    rows = ftroute.sweep("torus:4x4", schemes="none", model=models, packets=50)
    assert [row["model"] for row in rows] == ["first", "three", "uniform"]
    for row, model in zip(rows, models.values(), strict=True):
        graph = ftroute.load_topology("torus:4x4")
        (drill,) = ftroute.compare(graph, ["none"], packets=50, model=model).values()
        assert row["delivered"] == drill.summary()["delivered"] < 50
    with pytest.raises(ftroute.ParameterError, match="two failure models are named"):
        ftroute.sweep("ring:5", model=[some_links(1), some_links(2)])


def test_rows_are_resumed_only_for_a_model_that_cannot_have_changed(tmp_path):
    def sweep(model):
        return ftroute.sweep("torus:4x4", tmp_path / "rows.jsonl", schemes="none", model=model)

    assert sweep(some_links(0))[0]["delivered"] == 1000 > sweep(some_links(9))[0]["delivered"]
    sweep(first_link)
    journal = tmp_path / "rows.jsonl"
    journal.write_text(journal.read_text().replace('"wrong":0', '"wrong":77'))
    assert sweep(first_link)[0]["wrong"] == 77
