import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from ftroute._cli import main
from ftroute._readwrite.formats import FORMATS
from ftroute._rivals import ROUTERS

SCENARIO = Path(__file__).parents[2] / "topologies/nordic-cuts.toml"


@pytest.mark.parametrize(
    "words",
    [
        ["scenario", SCENARIO],
        ["drill", "sndlib/polska", "--packets", 50],
        ["compare", "sndlib/polska", "--packets", 50, "--model", "walk-hitting"],
        [
            "sweep",
            "sndlib/polska",
            "-k",
            "1,2",
            "--models",
            "uniform,walk-hitting",
            "--packets",
            50,
        ],
        ["impact", "sndlib/polska", "--capacity", "1k", "--availability", "99%"],
        ["route", "sndlib/germany50", "Aachen", "Berlin", "--fail-node", "Essen"],
        ["congest", "grid:3x3"],
    ],
    ids=lambda words: words[0],
)
def test_at_80_columns_no_word_or_heading_is_split(cli, monkeypatch, words):
    wide = cli(*words).stdout
    monkeypatch.setattr("ftroute._cli.output._width", lambda stderr=False: 80)
    narrow = cli(*words).stdout
    assert max(map(len, narrow.splitlines())) <= 80
    assert set(re.findall(r"[^\s─]+", narrow)) == set(re.findall(r"[^\s─]+", wide))
    for headings in re.findall(r"(.*)\n─", wide):
        assert all(heading in narrow for heading in re.split(r"  +", headings))


def test_the_width_is_the_terminals():
    pty = pytest.importorskip("pty")
    reader, terminal = pty.openpty()
    pytest.importorskip("termios").tcsetwinsize(terminal, (24, 80))
    plain = {name: x for name, x in os.environ.items() if name not in ("COLUMNS", "LINES")}
    subprocess.run(
        [sys.executable, "-m", "ftroute", "scenario", SCENARIO],
        stdout=terminal,
        env=plain,
        check=True,
    )
    printed = os.read(reader, 2**16).decode()
    os.close(reader)
    os.close(terminal)
    assert (" 10.42 " in printed, printed.count("\nvoice ")) == (True, 2)


def test_help_has_a_commands_own_options_first_and_every_choice(cli):
    page = cli("drill", "--help").stdout
    places = [
        page.index(x) for x in ("--packets", "--fail-node", "--report", "--hierarchy", "--weight")
    ]
    assert places == sorted(places)
    assert {*ROUTERS, *FORMATS} <= set(re.findall(r"[\w-]+", page))


@pytest.mark.parametrize("command", main.list_commands(None))
def test_every_list_of_choices_is_filled_in(cli, command):
    assert "<ftroute" not in cli(command, "--help").stdout


@pytest.mark.parametrize(
    "words",
    [
        ["info", "ring:5", "--protect", "nodes"],
        ["distance", "ring:5", 0, 1, "--protect", "nodes"],
        ["drill", "ring:5", "--scheme", "lfa", "-k", 3],
        ["impact", "ring:5", "--scheme", "ecmp,fcp", "--landmarks", 3],
        ["sweep", "ring:5", "--against", "k"],
    ],
)
def test_an_option_that_would_be_ignored_is_refused(cli, words):
    result = cli(*words)
    assert (result.exit_code, words[-2] in result.stderr) == (2, True)


@pytest.mark.parametrize(
    "words",
    [["info", "ring:5"], ["connected", "ring:5", 0, 1], ["compare", "ring:5", "--schemes", "lfa"]],
)
def test_one_that_the_first_release_took_gets_a_notice(cli, words):
    result = cli(*words, "-k", 3)
    assert (result.exit_code, result.stdout) == (0, cli(*words).stdout)
    assert "-k has no effect" in result.stderr
    assert " -k " not in cli("info", "--help").stdout


def test_topohub_is_listed_and_searched(cli):
    assert len(cli("topologies").stdout.split()) > 300
    assert cli("topologies", "GEANT", "snd").stdout == "sndlib/geant\n"
    found = json.loads(cli("topologies", "germ*50", "--sizes", "--json").stdout)
    assert found["sizes"] == {"sndlib/germany50": {"nodes": 50, "links": 88}}
    assert "did you mean sndlib/germany50" in cli("topologies", "germny50").stderr
