import ftroute
from ftroute._graph.indexed import IndexedGraph
from ftroute._reports.cases import drill_cases, scenario_cases


def test_the_worst_cases_are_different_cases():
    drill = ftroute.drill(ftroute.build_network(ftroute.load_topology("ring:6")), 1, 500)
    worst = [x.packet for x in drill_cases({"cover": drill}, "cover") if x.why == "High stretch"]
    assert len({(x.source, x.target, x.failed) for x in worst}) == len(worst) == 8
    assert worst[0].stretch == drill.summary()["max_stretch"]


def test_among_many_flows_the_looping_and_lost_packets_are_replayed(ring):
    scenario = ring(('name = "ping", source = "a", target = "b"', 'pairs = "all"'))
    result = ftroute.run_scenario(scenario, scenario.build(scheme="ecmp"))
    cases = scenario_cases(result, IndexedGraph(scenario.graph), "ecmp", most=6)
    fates = {(case.packet.outcome, case.why.endswith("looped")) for case in cases}
    assert len(cases) == 6
    assert fates == {("gave-up", False), ("gave-up", True), ("delivered", True)}
