"""Tables in .xlsx workbooks, and workbooks that are made to exhaust a reader."""

import io
import zipfile

import pytest
from readwrite.samples import FILES, RHINE, links, noticed, workbook

from ftroute import (
    FormatError,
    LimitError,
    ParameterError,
    TopologyError,
    load_demands,
    load_sets,
    load_topology,
)

SHEET = "xl/worksheets/sheet1.xml"


def with_part(data, name, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        for part in old.namelist():
            content = old.read(part)
            new.writestr(part, change(content) if part == name else content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def test_the_sheet_with_the_links_is_found(load):
    rows = [line.split(",") for line in (FILES / "cabling.csv").read_text("utf-8").splitlines()]
    rows[1:] = [[*row[:4], float(row[4])] for row in rows[1:]]
    data = workbook(Devices=[["name"], ["Köln"]], Racks=[["Rack 4"], [], *rows], Spare=[["a", 7]])
    graph = load(data)
    assert links(graph) == RHINE
    assert noticed(graph, "read the sheet 'Racks'")
    assert links(load(data, sheet="spare")) == [("7", "a", 1)]
    with pytest.raises(ParameterError, match="no sheet 'x', only 'Devices', 'Racks'"):
        load(data, sheet="x")
    with pytest.raises(ParameterError, match="--sheet does not apply"):
        load("a b", sheet="x")


def test_cells_keep_their_values(load):
    rows = [["from", "to", "cost", "note"], ['a\t"x"', "b\nc", 1.234, "2,5"], [1.0, "b c", 3, None]]
    assert links(load(workbook(Links=rows))) == [("1", "b c", 3), ('a "x"', "b c", 1.234)]


def test_an_error_names_the_sheets_row(load):
    with pytest.raises(TopologyError, match="line 4: a link needs two ends"):
        load(workbook(Links=[["from", "to"], ["a", "b"], [], ["c"]]))


def test_a_wrong_size_in_the_sheet_loses_no_row(load):
    data = workbook(Links=[["from", "to"], ["a", "b"], ["b", "c"]])
    assert load(with_part(data, SHEET, lambda xml: xml.replace(b"A1:B3", b"A1:A1"))).size() == 2


def test_demands_and_sets_come_from_workbooks_too(tmp_path):
    traffic = [["from", "to", "volume"], ["a", "b", 2.5]]
    square = [[None, "a", "b"], ["a", 0, 1], ["b", 4, 0]]
    sets = [["set", "node"], ["west", "a"]]
    (path := tmp_path / "a.xlsx").write_bytes(
        workbook(
            Traffic=traffic, Links=[["from", "to", "km"], ["a", "b", 9]], Sets=sets, May=square
        )
    )
    graph = load_topology(path)
    assert links(graph) == [("a", "b", 9)]
    assert load_demands(path, graph, on_notice=print) == {("a", "b"): 2.5}
    assert load_demands(path, graph, sheet="May") == {("a", "b"): 1, ("b", "a"): 4}
    assert load_sets(path, graph, on_notice=print)["west"].nodes == ("a",)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda xml: xml + b" " * 2**24, LimitError, "times its packed size"),
        (lambda xml: b"<a>" * 99 + b"</a>" * 99, LimitError, "64 levels"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, TopologyError, "entities"),
        (lambda xml: xml.replace(b'row r="2"', b'row r="9999999999"'), LimitError, "rows in a"),
        (lambda xml: xml[:-40], FormatError, "damaged or cut off"),
    ],
)
def test_hostile_and_damaged_sheets(change, error, message, load):
    with pytest.raises(error, match=message):
        load(with_part(workbook(Links=[["from", "to"], ["a", "b"]]), SHEET, change))


def test_another_zip_archive(load):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("links.csv", "a,b")
    with pytest.raises(FormatError, match=r"no \.xlsx workbook; unpack it"):
        load(packed.getvalue())
