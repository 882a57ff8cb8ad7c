import json
import shutil
from pathlib import Path

import pytest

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
