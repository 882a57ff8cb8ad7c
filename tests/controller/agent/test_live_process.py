"""Agents and the process that forks them, killed at the worst moments."""

import os
import queue
import select
import signal
import socket

import pytest

from ftroute_controller import LabError
from ftroute_controller import _linux as linux
from ftroute_controller._agent import process
from ftroute_controller._agent.setup import Setup
from ftroute_controller._lab.isolation import isolate
from ftroute_controller._programs import fork_tied, wait_until

pytestmark = pytest.mark.live


@pytest.fixture
def with_agents(tmp_path):
    """A decorator that runs its function at once, with a way to start agents and their news."""
    news = queue.SimpleQueue()

    def start():
        return process.AgentProcess("s1", str(tmp_path), os.getpid(), Setup(), news.put)

    return lambda body: isolate(lambda: body(start, news), interactive=False)


def fork_server():
    return process._fork_server(os.getpid())[1].pid


def test_a_child_whose_parent_dies_before_it_has_run_does_nothing(monkeypatch):
    def slowly(ask=linux.die_with_parent):
        select.select([parent], [], [], 20)
        ask()

    def start_and_die():
        nonlocal parent
        parent = os.pidfd_open(os.getpid())
        monkeypatch.setattr(linux, "die_with_parent", slowly)
        fork_tied(lambda: os.write(writer, b"still here"))

    parent = None
    reader, writer = os.pipe()
    os.waitpid(fork_tied(start_and_die), 0)
    os.close(writer)
    with open(reader, "rb") as words:
        assert words.read() == b""


def test_agents_that_have_only_just_been_forked_end_with_their_server(with_agents):
    @with_agents
    def _(start, news):
        for _ in range(20):
            agents = [start() for _ in range(4)]
            os.kill(fork_server(), signal.SIGKILL)
            assert [news.get(timeout=20) for _ in agents] == [True] * 4
            for agent in agents:
                assert agent.ask().counters["restarts"] == 1
                agent.kill()


def test_an_agent_is_replaced_though_the_server_dies_with_the_request(with_agents, monkeypatch):
    @with_agents
    def _(start, news):
        agent, server = start(), fork_server()

        def send_and_kill(*request):
            monkeypatch.undo()
            os.kill(server, signal.SIGSTOP)
            socket.send_fds(*request)
            os.kill(server, signal.SIGKILL)

        monkeypatch.setattr(socket, "send_fds", send_and_kill)
        os.kill(agent.pid, signal.SIGKILL)
        assert news.get(timeout=20)
        assert agent.ask().counters["restarts"] == 1


def test_an_agent_that_dies_at_birth_takes_no_other_with_it(with_agents, monkeypatch):
    @with_agents
    def _(start, news):
        agent, server = start(), fork_server()

        def kill_and_open(pid, plain=os.pidfd_open):
            os.kill(pid, signal.SIGKILL)
            wait_until(lambda: not os.path.exists(f"/proc/{pid}"), "the agent to go", 20)
            return plain(pid)

        monkeypatch.setattr(os, "pidfd_open", kill_and_open)
        with pytest.raises(LabError, match="the agent of s1 did not start"):
            start()
        assert fork_server() == server
        assert "restarts" not in agent.ask().counters
