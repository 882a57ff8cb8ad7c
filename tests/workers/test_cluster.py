import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import pytest
from own_router import SOURCE, depth_first

import ftroute

pytestmark = pytest.mark.xdist_group("cluster")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two workers, each a process on loopback, in a folder of their own."""
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    card = folder / "scheduler.json"

    def start(kind, *words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        program = [sys.executable, "-m", f"distributed.cli.dask_{kind}"]
        processes.append(subprocess.Popen([*program, *local, *words], cwd=folder))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", card)
        for _ in range(2):
            start("worker", "--scheduler-file", card, "--no-nanny", "--nthreads", "1")
        deadline = time.monotonic() + 90
        while not card.exists():
            assert time.monotonic() < deadline
            time.sleep(0.05)
        with distributed.Client(scheduler_file=str(card), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_random_router_draws_the_same_on_a_cluster(cluster):
    class Shuffled(depth_first()):
        def ports(self, node):
            ports = list(super().ports(node).items())
            self.rng.shuffle(ports)
            return dict(ports)

    address = cluster.scheduler.address
    options = {"schemes": Shuffled, "seed": [1, 2], "packets": 30}
    rows = ftroute.sweep("torus:3x3", scheduler=address, **options)
    assert rows == ftroute.sweep("torus:3x3", jobs=1, **options)
    assert [row["error"] for row in rows] == [None, None]


def test_dask_gives_the_same_file_as_local_cores(cluster, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.csv").write_text("source,target\na,b\nb,c\nc,a\n")
    words = ["sweep", "mine.csv", "gone.csv", "sndlib/nobel-*", "-f", "1,2"]
    # The workers have neither the router's file nor the one that it imports.
    Path("searches.py").write_text(SOURCE)
    Path("yours.py").write_text("import searches\nclass Own(searches.DepthFirst): pass\n")
    monkeypatch.setattr(sys, "path", list(sys.path))
    words += ["--schemes", "cover,fcp,yours:Own"]
    words += ["--packets", 10]
    remote = cli(*words, "-o", "remote.csv", "--scheduler", cluster.scheduler.address)
    local = cli(*words, "-o", "local.csv")
    assert "30 rows, 6 with an error" in remote.stdout
    assert remote.stdout == local.stdout
    for suffix in (".csv", ".jsonl"):
        assert Path(f"remote{suffix}").read_bytes() == Path(f"local{suffix}").read_bytes()
    done = cluster.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(done.values()) > 0
    assert sum(done.values()) >= 24


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed", reason="Dask is not installed")
    monkeypatch.setattr("ftroute._workers.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(ftroute.ParameterError, match="cannot reach a Dask scheduler"):
            ftroute.sweep("ring:4", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def executed(cluster):
    return cluster.run(lambda dask_worker: dask_worker.state.executed_count)


@pytest.mark.parametrize(
    "words",
    [
        ["verify", "sndlib/polska", "-f", 2],
        ["verify", "sndlib/polska", "--scheme", "lfa", "--model", "nodes"],
        ["impact", "sndlib/polska", "--failures", 2, "--availability", "99%", "--capacity", 2000],
        ["impact", "sndlib/polska", "--failures", 3, "--sample", 20, "--scheme", "ecmp"],
    ],
)
def test_two_workers_give_what_one_process_does(cluster, cli, monkeypatch, words):
    monkeypatch.setattr("ftroute._verify.check._TASK_STEPS", 100)
    before = executed(cluster)
    remote = cli(*words, "--json", "--scheduler", cluster.scheduler.address)
    assert json.loads(remote.stdout) == json.loads(cli(*words, "--json", "--jobs", 1).stdout)
    assert all(count > before[worker] for worker, count in executed(cluster).items())


def test_a_notebooks_router_goes_to_the_workers_and_its_error_comes_back(cluster):
    router, address = depth_first()(nx.petersen_graph()), cluster.scheduler.address
    assert ftroute.verify(router, 1, scheduler=address) == ftroute.verify(router, 1)

    class Homesick(type(router)):
        home = os.getpid()

        def forward(self, *arguments):
            if os.getpid() != self.home:
                raise KeyError("far away")
            return super().forward(*arguments)

    with pytest.raises(KeyError, match="far away"):
        ftroute.impact(Homesick(nx.cycle_graph(4)), scheduler=address)
