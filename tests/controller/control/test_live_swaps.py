"""Reconvergence on real Open vSwitch."""

import os
import signal
import time
from itertools import permutations

import networkx as nx
import pytest
from traffic import stream

import ftroute
from ftroute_controller import live_drill
from ftroute_controller._control.labels import LabelRouting
from ftroute_controller._control.rollout import Phase
from ftroute_controller._control.routing import CountFlows
from ftroute_controller._lab.pinger import Pinger
from ftroute_controller._programs import wait_until

pytestmark = pytest.mark.live


def outcomes(lab):
    with Pinger(lab) as pinger:
        pings = pinger.ping_pairs(permutations(lab.blueprint.hosts, 2))
    return {pair: ping.outcome for pair, ping in pings.items()}


def statuses(lab):
    return [switch.status() for switch in lab.net.switches]


def test_six_lasting_failures_at_f_1_and_no_packet_lost_in_any_swap(in_lab):
    network = ftroute.build_network(nx.convert_node_labels_to_integers(nx.hypercube_graph(4)), f=1)

    @in_lab(network, reconverge=0.7)
    def _(lab):
        builds = {lab.switch(1).status().generation}
        for _ in range(6):
            with Pinger(lab) as pinger:
                path = map(lab.wiring.cable_at, pinger.ping_pairs([(1, 16)])[1, 16].hops)
            # The controller is held, so that however slow the machine, no swap precedes the stream.
            os.kill(lab._controller.pid, signal.SIGSTOP)
            lab.cut([next(x for x in path if nx.is_connected(lab.wiring.graph([*lab.down, x])))])
            lab.settle()
            # The loss at the failure itself is over.
            time.sleep(0.1)
            with stream(lab.host(1), lab.host(16), rate=1000) as missing:
                assert lab.switch(1).status().generation in builds
                os.kill(lab._controller.pid, signal.SIGCONT)
                lab.converge()
                wait_until(lambda: missing.sent > 1000, "the stream")
            assert missing == []
            builds = {lab.switch(1).status().generation}
            assert not any(status.down_ports for status in statuses(lab))
        assert set(outcomes(lab).values()) == {"delivered"}
        with stream(lab.host(1), lab.host(16), rate=1000) as missing:
            lab.repair(lab.down)
            lab.converge()
        assert missing == []
        assert sum(len(status.ports) for status in statuses(lab)) == 2 * 32


def test_the_controller_is_killed_in_each_phase_of_a_swap(in_lab, monkeypatch, tmp_path):
    """It dies once half the switches have been sent a phase's messages, and the rest have not."""
    plain, fuse = LabelRouting.tick, tmp_path / "phase"

    def tick(self):
        if getattr(self, "is_doomed", False):
            time.sleep(0.3)
            os.kill(os.getpid(), signal.SIGKILL)
        plain(self)
        phase = self.rollout and self.rollout.phase
        is_due = self.rollout and fuse.exists() and phase.name == fuse.read_text()
        has_orders = any(not isinstance(command, CountFlows) for command in self.outbox)
        if is_due and (has_orders or phase is Phase.DRAIN):
            self.outbox[:] = [command for command in self.outbox if command.switch % 2]
            self.is_doomed = True

    monkeypatch.setattr(LabelRouting, "tick", tick)

    @in_lab(ftroute.build_network(nx.complete_graph(6), f=1), reconverge=0.7)
    def _(lab):
        for far, phase in enumerate(["INSTALL", "SWITCH", "DRAIN", "RETIRE"], 2):
            lab.converge()
            fuse.write_text(phase)
            lab.cut([cable for cable in lab.cables_of(1) if cable.far.switch == far])
            lab.settle()
            time.sleep(0.1)
            with (
                stream(lab.host(1), lab.host(2), rate=500) as there,
                stream(lab.host(2), lab.host(1), rate=500) as back,
            ):
                wait_until(lambda: not lab.has_controller, "the controller to die", 60)
                using = {status.generation for status in statuses(lab)}
                held = {len(status.generations) for status in statuses(lab)}
                left = {
                    "INSTALL": (1, {1}),
                    "SWITCH": (2, {2}),
                    "DRAIN": (1, {2}),
                    "RETIRE": (1, {1, 2}),
                }
                assert (len(using), held) == left[phase]
                assert set(outcomes(lab).values()) == {"delivered"}
                fuse.unlink()
                lab.start_controller()
                lab.converge()
            assert (phase, there, back) == (phase, [], [])


def test_a_drill_waits_for_each_swap_at_a_distance(abilene):
    result = live_drill(abilene, 2, kind="switch", reconverge=0.5, control_delay=20)
    assert result.faults() == []
    assert result.packet_ins > 0
    assert result.summary()["reached_pairs"] == result.summary()["connected_pairs"] > 0
