"""The scenarios that cannot be played live."""

import pytest

import ftroute
import ftroute_controller


def test_a_scenario_too_fast_to_play_is_refused(tmp_path):
    (tmp_path / "fast.toml").write_text(
        'version = 1\ntopology = "ring:4"\nduration = "1s"\n'
        'flow = [{ source = "0", target = "2", interval = "100us" }]'
    )
    with pytest.raises(ftroute.LimitError, match="2,000 packets a second"):
        ftroute_controller.live_scenario(ftroute.load_scenario(tmp_path / "fast.toml"))
