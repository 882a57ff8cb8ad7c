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


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ('duration = 1\nnetwork = { scheme = "ecmp" }', "only on the simulated clock"),
        ("duration = 20000", "1,000,000 packets on a live network"),
    ],
)
def test_what_only_the_clock_can_play_is_refused(tmp_path, rest, cause):
    (tmp_path / "x.toml").write_text(
        f'version = 1\ntopology = "ring:4"\nflow = [{{ source = "0", target = "2" }}]\n{rest}'
    )
    with pytest.raises(ftroute.FtrouteError, match=cause):
        ftroute_controller.live_scenario(ftroute.load_scenario(tmp_path / "x.toml"))
