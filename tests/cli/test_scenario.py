import csv
import json
import re
import shutil
from collections import Counter
from pathlib import Path

import pytest
from own_router import SOURCE

TOPOLOGIES = Path(__file__).parents[2] / "topologies"


@pytest.mark.parametrize("path", sorted(TOPOLOGIES.glob("*.toml")), ids=lambda path: path.name)
def test_the_samples_pass(cli, path):
    result = cli("scenario", path, "--json")
    summary = json.loads(result.stdout)
    assert (result.exit_code, summary["passed"], summary["missed"]) == (0, True, 0)
    assert summary["expectations"]


def test_a_missed_expectation_exits_1_and_is_still_reported(cli, tmp_path):
    page, strict = tmp_path / "reboot.html", tmp_path / "strict.toml"
    shutil.copy(TOPOLOGIES / "nordic.graphml", tmp_path)
    sample = (TOPOLOGIES / "nordic-cuts.toml").read_text(encoding="utf-8")
    strict.write_text(sample + "\n[[expect]]\nmax_header_bytes = 1\n", encoding="utf-8")
    result = cli("scenario", strict, "--report", page)
    assert result.exit_code == 1
    assert "MISSED" in result.stdout
    assert "MISSED" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["campus.csv", "missing.toml"])
def test_what_is_not_a_scenario_exits_2(cli, name):
    result = cli("scenario", TOPOLOGIES / name)
    assert (result.exit_code, result.stdout) == (2, "")
    assert name in result.stderr


CUTS = TOPOLOGIES / "nordic-cuts.toml"


def test_each_of_several_schemes_gives_what_it_gives_alone(cli, tmp_path):
    (tmp_path / "searching.py").write_text(SOURCE)
    names = {"ecmp": "ecmp", "cover": "cover", "depth-first": f"{tmp_path}/searching.py:DepthFirst"}
    table = tmp_path / "packets.csv"
    words = "scenario", CUTS, "--spf", "200ms", "--json"
    result = cli(*words, "--schemes", ",".join(names.values()), "--per-packet", table)
    schemes = json.loads(result.stdout)["schemes"]
    assert schemes == {x: json.loads(cli(*words, "--scheme", names[x]).stdout) for x in names}
    assert (result.exit_code, schemes["ecmp"]["passed"], schemes["cover"]["passed"]) == (1, 0, 1)
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert {row["spf"] for row in rows} == {"0.2"}
    causes = Counter(row["cause"] for row in rows if row["scheme"] == "ecmp")
    assert causes == {"": 459, "wire": 1, "no_route": 40}


def test_one_command_draws_loss_against_a_timer(cli, tmp_path):
    picture, page = tmp_path / "spf.svg", tmp_path / "spf.html"
    words = "scenario", CUTS, "--schemes", "ecmp,fcp", "--spf", "10ms,50ms", "--flooding", "2ms"
    result = cli(*words, "--plot", picture, "--report", page)
    assert re.search(r"10 ms +3 +1\n50 ms +11 +1\n", result.stdout)
    assert "flooding 2 ms" in result.stdout
    assert "SPF delay (ms)" in picture.read_text()
    assert "Loss against the timer" in page.read_text()
    runs = json.loads(cli(*words, "--json").stdout)["runs"]
    assert [(run["spf"], list(run["schemes"])) for run in runs] == [
        (value, ["ecmp", "fcp"]) for value in (0.01, 0.05)
    ]


def test_a_timer_that_changes_nothing_is_named(cli):
    said = cli("scenario", CUTS, "--spf", "1s", "--detection", "1s").stderr
    assert "--spf has no effect" in said
    assert "--detection has no effect" in said


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--spf soon", "must be a time"),
        ("--spf 1,10,50ms", "its own unit"),
        ("--spf 1ms,2ms --flooding 1ms,2ms", "only one timer"),
        ("--schemes ecmp,ospf", "unknown scheme 'ospf'"),
        ("--plot timer=x.png", "needs several values"),
        ("--spf 1ms,2ms --plot loss=x.png", "one value of each timer"),
        ("--schemes ecmp,fcp --plot timeline=x.png", "loss compares several"),
        ("--seed -1", "seed"),
    ],
)
def test_bad_options_exit_2(cli, words, cause):
    result = cli("scenario", CUTS, *words.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
