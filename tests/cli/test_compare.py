import json

import pytest

import ftroute

RIVALS = [
    "igp-labels",
    "dory-parter",
    "fcp",
    "fcp-rounded",
    "fcp-presuming",
    "max-dag",
    "arborescences",
    "ti-lfa",
    "ti-lfa-node",
    "lfa",
    "ecmp",
    "thorup-zwick",
    "none",
]


def schemes(cli, *words):
    result = cli("compare", *words, "--packets", 40, "--json")
    assert result.exit_code == 0
    return json.loads(result.stdout)["schemes"]


def test_every_scheme_has_the_keys_of_a_drill(cli):
    found = schemes(cli, "topozoo/Abilene", "-f", 2)
    alone = json.loads(cli("drill", "topozoo/Abilene", "-f", 2, "--packets", 40, "--json").stdout)
    assert list(found) == ["cover", "balanced", "shortest", *RIVALS]
    assert found["cover"] == alone
    assert all(figures.keys() == alone.keys() for figures in found.values())
    assert found["fcp"]["max_table_bytes"] < alone["median_table_bytes"]
    assert found["none"]["delivered"] < found["fcp"]["delivered"] == alone["delivered"]


def test_schemes_can_be_chosen(cli, tmp_path):
    chosen = schemes(cli, "grid:3x3", "--schemes", "lfa, fcp", "--schemes", "lfa")
    assert list(chosen) == ["lfa", "fcp"]
    assert list(schemes(cli, "grid:3x3", "--scheme", "shortest")) == ["shortest", *RIVALS]
    saved = tmp_path / "saved.ftr"
    ftroute.build_network(ftroute.load_topology("grid:3x3"), 1, "balanced", 3).save(saved)
    found = schemes(cli, saved)
    assert list(found) == ["balanced", *RIVALS]
    assert (found["balanced"]["parameters"]["k"], found["fcp"]["parameters"]["failures"]) == (3, 1)


def test_the_table_and_the_report_list_each_scheme(cli, tmp_path):
    page = tmp_path / "page.html"
    result = cli("compare", "topozoo/Abilene", "--packets", 30, "--report", page)
    assert [line.split()[0] for line in result.stdout.splitlines()[-len(RIVALS) :]] == RIVALS
    assert all(name in page.read_text() for name in RIVALS)


@pytest.mark.parametrize("option", ["--schemes", "--scheme"])
def test_an_unknown_scheme_exits_2(cli, option):
    result = cli("compare", "grid:3x3", option, "ospf")
    assert result.exit_code == 2
    assert "unknown scheme 'ospf'" in result.stderr
