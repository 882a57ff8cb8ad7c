"""`ecmp`, on the database that real FRRouting prints, against FRRouting's own routing tables."""

import itertools

import frr_routers
import pytest
from oracles import next_steps, real_network

import ftroute

pytestmark = pytest.mark.live

DUMPS = {
    "ospf": [
        ("show ip ospf database router", "show ip ospf database network"),
        ("show ip ospf database router json", "show ip ospf database network json"),
    ],
    "isis": [("show isis database detail",), ("show isis hostname", "show isis database detail")],
}


def ecmp_tables(graph, names, failed):
    """From the loads of one demand at a time: the routers to which its source hands it."""
    router, tables = ftroute.build_router("ecmp", graph), {name: {} for name in names.values()}
    for source, target in itertools.permutations(names, 2):
        loads = ftroute.impact(router, {(source, target): 1}, failures=0).loads(failed)
        used = [arc for arc, load in loads.items() if load]
        near = {head for tail, head, _ in used if tail == source}
        beyond = {head for tail, head, _ in used if tail in near and tail not in names}
        if hops := {names[node] for node in near | beyond if node in names}:
            tables[names[source]][names[target]] = hops
    return tables


def next_routers(routers, name):
    """Without their links: of two links to one neighbour, isisd may take the dearer."""
    return {x: {hop.router for hop in hops} for x, hops in routers.next_hops(name).items()}


@pytest.mark.parametrize("protocol", DUMPS)
def test_next_hops_before_and_after_a_failure(protocol, tmp_path):
    if why := frr_routers.missing():
        pytest.skip(why)
    design = real_network(4, routers=7, links=4, lans=1)
    with frr_routers.running(design, protocol) as routers:
        names = {routers.address(x) if protocol == "ospf" else x: x for x in routers.names}
        pairs = itertools.permutations(routers.names, 2)
        steps = [next_steps(design, *pair) for pair in pairs]
        assert any(len(each) > 1 for each in steps)
        u, v = next(step for each in steps for step in sorted(each) if len(step) == 2)

        def read(commands):
            (tmp_path / "dump").write_text(routers.show(routers.names[0], *commands))
            return ftroute.load_topology(tmp_path / "dump")

        def has_converged(links):
            """Whether the database is whole, and has so many links."""
            try:
                graph = read(DUMPS[protocol][-1])
            except ftroute.TopologyError:
                return False
            return graph.number_of_edges() == links and "cut short" not in str(graph.graph)

        def check(graph, failed=()):
            expected = ecmp_tables(graph, names, failed)

            def tables():
                return {name: next_routers(routers, name) for name in routers.names}

            routers.wait_until(lambda: tables() == expected, seconds=20)
            assert tables() == expected
            return expected

        links = design.number_of_edges() // 2
        assert routers.wait_until(lambda: has_converged(links))
        graphs = [read(commands) for commands in DUMPS[protocol]]
        before, _ = map(check, graphs)

        routers.cut((u, v))
        cut = tuple(node for node, name in names.items() if name in (u, v))
        assert check(graphs[0], [cut]) != before
        assert routers.wait_until(lambda: has_converged(links - 1))
        for commands in DUMPS[protocol]:
            check(read(commands))
