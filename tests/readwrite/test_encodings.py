"""A file's names come out as they were typed, or the error says which option would tell."""

import codecs
import subprocess
import sys

import pytest
from readwrite.samples import FILES, noticed

from ftroute import FormatError, ParameterError, TopologyError, load_demands, load_sets

WESTERN = ["Tromsø", "Þórshöfn", "Gießen", "Besançon", "L’Haÿ", "Logroño", "Café"]  # noqa: RUF001
OTHERS = {"Łódź": "cp1250", "Αθήνα": "cp1253", "Москва": "cp1251", "東京": "cp932"}
UTFS = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", UTFS)
def test_unicode_needs_no_option(encoding, mark, load):
    for word in [*WESTERN, *OTHERS]:
        graph = load(f"{mark}Oslo,{word}\n".encode(encoding))
        assert set(graph) == {"Oslo", word}
        assert not noticed(graph, "--encoding")


@pytest.mark.parametrize("name", ["GIF89a", "+/v8", "charset=cp1252"])
def test_utf8_is_never_taken_for_anything_else(name, load):
    assert set(load(f"{name},Уфа\n", format="csv")) == {name, "Уфа"}


@pytest.mark.parametrize("end", ["", "\n", "\r\n\x1a"])
@pytest.mark.parametrize("word", WESTERN)
def test_western_text_is_read_as_cp1252_with_a_notice(word, end, load):
    graph = load(f"a,b\nb,{word}{end}".encode("cp1252"))
    assert set(graph) == {"a", "b", word}
    assert noticed(graph, f"line 2: not UTF-8, so read as cp1252, which gives '{word}'")


@pytest.mark.parametrize("encoding", ["cp1252", *UTFS])
def test_the_only_accent_may_be_the_last_of_many_bytes(encoding, load):
    text = f"# {'-' * 70}\n" * 15_000 + "Oslo,Café"
    assert set(load(text.encode(encoding))) == {"Oslo", "Café"}


@pytest.mark.parametrize(("word", "page"), OTHERS.items())
def test_other_code_pages_are_not_guessed(word, page, load):
    data = f"a,b\nb,{word}\n".encode(page)
    with pytest.raises(FormatError, match=f"network, line 2: .*--encoding.*'{word}'"):
        load(data)
    assert word in load(data, encoding=page)


@pytest.mark.parametrize(("word", "page"), OTHERS.items())
def test_xml_is_read_as_it_declares_unless_it_was_saved_again(word, page, load):
    xml = f'<?xml version="1.0" encoding="{page}"?><graphml><node id="{word}"/></graphml>'
    for encoding in page, "utf-8", "utf-16":
        assert list(load(xml.encode(encoding))) == [word]


@pytest.mark.parametrize("encoding", UTFS)
def test_a_mark_counts_for_more_than_the_option(encoding, load):
    assert set(load("\ufeffOslo,Bodø\n".encode(encoding), encoding="cp1251")) == {"Oslo", "Bodø"}


@pytest.mark.parametrize(
    "data",
    [
        "a Köln\n".encode() + "b Köln".encode("cp1252"),
        codecs.BOM_UTF8 + "a b\nb Köln".encode("cp1252"),
        "a Köln\nb Bodø".encode()[:-1],
        "a Köln\nb Bodø".encode("utf-16-le")[:-1],
    ],
)
def test_a_file_that_is_mixed_or_cut_inside_a_letter_is_refused(data, load):
    with pytest.raises(FormatError, match=r"line 2: .*--encoding"):
        load(data)


@pytest.mark.parametrize("encoding", UTFS)
@pytest.mark.parametrize(
    "comment", ["", f"# {'Москва' * 100}{'-' * 400}\n", "# \x1b[0m\b\b\b \b\b\b\n" * 5]
)
def test_unicode_needs_no_mark_however_short_or_odd_its_start(comment, encoding, load):
    assert set(load(f"{comment}a b".encode(encoding))) == {"a", "b"}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_telnets_zeros_are_not_taken_for_utf16(encoding, load):
    assert set(load("a Köln\r\0\na b\r\0\nb c\r\0\n".encode(encoding))) == {"a", "b", "c", "Köln"}


def test_telnets_zeros_are_dropped_from_traffic_and_sets_too(load, tmp_path):
    graph, path = load("a b"), tmp_path / "log"
    path.write_text("source,target,volume\r\0\na,b,2\r\0\n")
    assert load_demands(path, graph) == {("a", "b"): 2}
    path.write_text("set,node\r\0\nwest,a\r\0\n")
    assert load_sets(path, graph)["west"].nodes == ("a",)


@pytest.mark.filterwarnings("error")
def test_the_option_is_checked_and_so_is_an_empty_file(load):
    with pytest.raises(ParameterError, match="--encoding"):
        load("a b", encoding="zlib")
    with pytest.raises(TopologyError, match="network"):
        load("", encoding="cp1250")


def test_utf8_is_read_without_loading_the_detector():
    code = (
        "import ftroute, sys; ftroute.load_topology(sys.argv[1]); print('chardet' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", code, FILES / "links.csv"], text=True)
    assert output == "False\n"
