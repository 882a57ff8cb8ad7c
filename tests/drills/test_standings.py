"""Who wins on what: never by noise, by dropping packets, or by meeting no failures."""

import math
from random import Random

import numpy as np
import pytest

import ftroute
from ftroute._drills.judge import Packet
from ftroute._drills.standings import drill_standings
from ftroute._results.standings import is_clearly_negative
from ftroute._scenarios.standings import scenario_standings


def made_up(stretches, header=2, scheme="mine", **parameters):
    """A drill whose packets all had a way. One without a stretch was dropped."""
    packets = [
        Packet(0, 1, (), "delivered" if x else "gave-up", (), x or 0, 1, x, header, 0, None)
        for x in stretches
    ]
    return ftroute.Drill({"scheme": scheme, **parameters}, packets, [10], math.inf)


def ranked(**drills):
    return {each.heading: each for each in drill_standings(drills).figures}


STRETCHES = [1 + i / 100 for i in range(100)]


def test_equal_schemes_seldom_win():
    rng, wins = np.random.default_rng(0), 0
    for _ in range(400):
        wins += is_clearly_negative(rng.exponential(size=60) - rng.exponential(size=60))
    assert wins <= 0.05 * 400


def test_a_small_difference_wins_only_if_it_is_steady():
    rng = Random(1)
    noisy = [x + rng.gauss(0.001, 0.3) + 2 for x in STRETCHES]
    base = made_up([x + 2 for x in STRETCHES])
    assert ranked(a=base, b=made_up(noisy))["mean stretch"].verdict == "No clear difference."
    steady = made_up([x + 2.001 for x in STRETCHES])
    assert ranked(a=base, b=steady)["mean stretch"].verdict == "a wins."
    assert ranked(a=base, b=steady, c=base)["mean stretch"].verdict == "a and c tie."


def test_one_lost_packet_decides_only_if_nothing_was_sampled():
    for census, verdict in ({}, "No clear difference."), ({"pairs": "all"}, "a wins."):
        a, b = (made_up(x, failures=0, **census) for x in (STRETCHES, [None, *STRETCHES[1:]]))
        assert ranked(a=a, b=b)["delivered"].verdict == verdict


def test_dropping_the_hard_packets_wins_nothing_unremarked():
    figures = ranked(
        whole=made_up(STRETCHES, header=9),
        longer=made_up([x + 0.5 for x in STRETCHES], header=5),
        dropper=made_up(STRETCHES[:50] + [None] * 50, header=1),
        converged=made_up([1.0] * 100, header=0, scheme="ecmp"),
    )
    assert figures["delivered"].verdict == "whole and longer tie."
    assert figures["mean stretch"].verdict == "whole wins."
    assert "leaves out dropper" in figures["mean stretch"].remark
    assert figures["mean header"].verdict == "dropper wins."
    assert figures["mean header"].remark == (
        "But it delivered fewer packets than the best. Of those that delivered the most, longer"
        " wins."
    )


def test_a_few_dropped_packets_do_not_shorten_the_rest():
    hard = [*STRETCHES[:98], 50.0, 50.0]
    figures = ranked(a=made_up(hard), b=made_up([*hard[:98], None, None]))
    assert figures["mean stretch"].verdict == "No clear difference."


def test_the_terminal_ranks_and_leaves_ecmp_out(cli):
    options = "--schemes", "ecmp,cover,none", "--failures", 1, "--packets", 40, "-j", 1
    printed = cli("compare", "torus:4x4", *options).stdout
    assert "most packets delivered: cover wins." in printed
    assert "ecmp meets no failures" in printed


@pytest.mark.parametrize(("seconds", "verdict"), [(2, "No clear difference."), (40, "cover wins.")])
def test_a_scenario_needs_enough_drawn_failures(tmp_path, seconds, verdict):
    (tmp_path / "drawn.toml").write_text(
        f'version = 1\ntopology = "torus:3x3"\nduration = "{seconds}s"\n'
        'flow = [{ pairs = 12, interval = "10ms" }]\n'
        'failures = [{ mtbf = "1s", mttr = "200ms" }]\n'
    )
    scenario = ftroute.load_scenario(tmp_path / "drawn.toml")
    (loss,) = scenario_standings(ftroute.compare_scenario(scenario, ["none", "cover"])).figures
    assert loss.verdict == verdict
