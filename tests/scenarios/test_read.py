import codecs
import dataclasses
import gzip
import random
import unicodedata
from pathlib import Path

import networkx as nx
import pytest

import ftroute
from ftroute._readwrite.text.decoding import decode_text
from ftroute._scenarios.read import read_scenario

SAMPLES = sorted((Path(__file__).parents[2] / "topologies").glob("*.toml"))
REST = """
[[event]]
at = "0.25 s"
fail = ["Köln", "c"]
silent = true

[[expect]]
max_lost = 0
"""


def meaning(path):
    return dataclasses.replace(ftroute.load_scenario(path), graph=None, notices=())


def test_names_and_times_are_resolved(write):
    scenario = ftroute.load_scenario(write(REST))
    (event,), (flow,), (expectation,) = scenario.events, scenario.flows, scenario.expectations
    assert (event.at, event.link, event.silent) == (0.25, ("Köln", "c", 0), True)
    assert flow.times() == [i / 10 for i in range(10)]
    assert (expectation.flow, expectation.start, expectation.stop) == (flow, 0, 1)
    assert set(scenario.delays.values()) == {0.01}
    assert scenario.settings == {"f": 2, "scheme": "shortest"}


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: unicodedata.normalize("NFD", text).encode(),
        lambda text: text.replace("0.25 s", "0,25 S").encode(),
        lambda text: text.replace('"0.25 s"', '"250000\xb5s"').encode(),
        lambda text: text.replace("= 1\n", '= "1"\n').replace('"1s"', '"1.0"').encode(),
        lambda text: text.replace(" = ", "\xa0=\xa0").encode(),
        lambda text: text.replace('"Köln"', "\u201cKöln\u201d").encode(),
        lambda text: text.replace('"Köln"', '" Köln "').encode(),
        lambda text: text.replace("max_lost", "Max-Lost").replace("[event]", "[EVENT]").encode(),
        lambda text: text.replace("[[expect]]", "[expect]").encode(),
    ],
)
def test_a_file_as_people_save_it_means_the_same(write, save):
    path = write(REST)
    clean = meaning(path)
    path.write_bytes(save(path.read_text(encoding="utf-8")))
    assert meaning(path) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "", "starts with version = 1"),
        ("version = 1", "version = 2", "upgrade ftroute"),
        ("version = 1", "version = true", "must be a whole number"),
        ("version = 1", "version = 1\nVersion = 1", "given twice"),
        ('"1s"', "1s", "line 3.*go in quotes"),
        ('"1s"', '"1,000ms"', "ambiguous"),
        ('"1s"', '"soon"', "must be a time"),
        ('"1s"', "nan", "must be a time"),
        ('"1s"', "-1", "from 0 to"),
        ('"100ms"', "0", "above zero"),
        ("shortest", "fastest", "unknown scheme 'fastest'"),
        ("f = 2", "f = 1000", "over the limit"),
        ("ring.csv", "gone.csv", "gone.csv"),
        (
            "max_lost",
            "max_lots",
            "line 18, expect 1: unknown key 'max_lots'.*mean max_lost",
        ),
        ("max_lost = 0", "", "nothing is expected"),
        ("max_lost = 0", "via = []", "names no node"),
        ("max_lost = 0", 'outcome = "fine"', "must be one of delivered"),
        ("max_lost = 0", 'max_lost = 0\nflow = "pong"', "no flow is called 'pong'"),
        ("max_lost = 0", "max_lost = 0\nstart = 0.91", "no packet is sent"),
        ("max_lost = 0", "max_lost = 0\nstop = 2", "within the duration"),
        ('"Köln"', '"Koln"', "line 13, event 1: unknown node 'Koln'; did you mean 'Köln'"),
        ('"Köln"', '"a"', "no link between"),
        ('["Köln", "c"]', '"c"', "use fail_node"),
        ("fail =", "repair =", "not down at 0.25 s"),
        ("silent = true", 'fail_node = "b"', "exactly one of"),
        ("silent = true", '[[event]]\nat = 1\nfail = ["c", "Köln"]', "down already"),
        ('"0.25 s"', "2", "after the duration"),
        ('target = "c"', 'target = "a"', "the same node"),
        ("[[event]]", '[[flow]]\nname="ping"\nsource="b"\ntarget="c"\n[[event]]', "another flow"),
        pytest.param('"1s"', "[" * 5000, "levels of nesting", id="deep list"),
        pytest.param("duration", "a." * 100_000 + "a", "levels of nesting", id="deep key"),
        pytest.param('"1s"', "9" * 5000, "not valid TOML", id="long number"),
        pytest.param('"1s"', "0x" + "f" * 5000, "huge number", id="long hexadecimal"),
        pytest.param('"1s"', "1 #" + "x" * 2**22, "characters in a scenario", id="large"),
    ],
)
def test_a_mistake_is_refused_with_its_place(write, old, new, message):
    with pytest.raises(ftroute.FtrouteError, match=rf"scenario\.toml.*{message}"):
        ftroute.load_scenario(write(REST, (old, new)))


def test_too_much_checking_is_refused(write):
    with pytest.raises(ftroute.LimitError, match="expectations"):
        ftroute.load_scenario(write("[[expect]]\nmax_lost = 0\n" * 10_001))


def test_a_parallel_link_goes_by_its_key(write, tmp_path):
    (tmp_path / "ring.csv").write_text("source,target\na,c\na,c\n")
    with pytest.raises(ftroute.UnknownLinkError, match="name one by its key"):
        ftroute.load_scenario(write('[[event]]\nat = 0\nfail = ["a", "c"]'))
    (event,) = ftroute.load_scenario(write('[[event]]\nat = 0\nfail = ["c", "a", 1]')).events
    assert event.link == ("a", "c", 1)


def test_a_saved_network_is_used_as_it_is(write, tmp_path):
    ftroute.build_network(nx.cycle_graph(4), f=2, scheme="shortest").save(tmp_path / "ring.ftr")
    scenario = ftroute.load_scenario(write("", (".csv", ".ftr"), ('"a"', "0"), ('"c"', '"2"')))
    assert (scenario.flows[0].source, scenario.flows[0].target) == (0, 2)
    assert scenario.build() is scenario.saved
    assert (scenario.build(f=1).f, scenario.build(f=1).scheme) == (1, "shortest")


PIECES = [
    *(bytes([byte]) for byte in b"\"'[]{},.=#\n\\-0\x00\xff"),
    *b'nan inf -1 0 1e999 1e-12 true [] {} [[]] [{}] "" "1us"'.split(),
    *b'"\\u0000" 1979-05-27 07:32:00'.split(),
]


def mutate(data, rng):
    lines = data.split(b"\n")
    at = rng.randrange(len(lines))
    key, equals, _ = lines[at].partition(b"=")
    cut = rng.randint(0, len(lines[at]))
    lines[at] = rng.choice(
        [
            b"",
            rng.choice(lines),
            key + equals + rng.choice(PIECES),
            key + equals + rng.choice(lines).partition(b"=")[2],
            lines[at][:cut] + rng.choice(PIECES) + lines[at][cut + rng.randrange(3) :],
        ]
    )
    return b"\n".join(lines)


def fuzz(runs, seed):
    """How many mutated samples ran. Each of the others must be refused in so many words."""
    rng, ran = random.Random(seed), 0
    for _ in range(runs):
        sample = rng.choice(SAMPLES)
        data = sample.read_bytes()
        for _ in range(rng.choice((1, 1, 2, 5))):
            data = mutate(data, rng)
        try:
            scenario = read_scenario(decode_text(data, str(sample)))
            flows = [dataclasses.replace(x, interval=max(x.interval, 0.5)) for x in scenario.flows]
            result = ftroute.run_scenario(dataclasses.replace(scenario, flows=flows))
        except ftroute.FtrouteError:
            continue
        assert not any(flow["wrong"] for flow in result.summary()["flows"].values()), data
        ran += 1
    return ran


def test_mutated_files_run_or_are_refused():
    assert 100 < fuzz(1000, seed=0) < 900
