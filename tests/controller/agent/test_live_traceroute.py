"""What the real traceroute and mtr show."""

import json

import pytest
from own_network import ring, started
from traffic import ping, pings, traceroute

from ftroute_controller._wire.addressing import host_ip, ipv6_of, switch_ip
from ftroute_controller._wire.inet import ntop

pytestmark = pytest.mark.live("traceroute", "mtr")


def mtr(host, address):
    report = json.loads(host.pexec(["mtr", "-n", "-c2", "-i0.1", "-G1", "--json", address])[0])
    return [hop["host"] for hop in report["report"]["hubs"]]


def test_each_switch_shows_in_the_order_of_the_route(abilene, in_lab):
    ends, failed = ("Seattle", "New York"), [("Denver", "Kansas City", 0)]
    failed.append(abilene.route(*ends, failed).links[-1])
    detour = abilene.route(*ends, failed).path
    assert len(set(detour)) < len(detour), "the detour should turn back"

    @in_lab(abilene, icmp_rate=1000)
    def _(lab):
        pair = tuple(map(lab.wiring.numbers.get, ends))
        source, target = map(lab.host, pair)
        # Linux would answer only one probe a second. These settings are the target's own.
        target.cmd("sysctl net.ipv4.icmp_ratelimit=0 net.ipv6.icmp.ratelimit=0")

        def check(path, *tools):
            ips = [*(switch_ip(lab.wiring.numbers[node]) for node in path), host_ip(pair[1])]
            for version in (ips, map(ipv6_of, ips)):
                expected = list(map(ntop, version))
                assert pings(source, expected[-1])
                # The first run meets the agents, and the rest the flows that those leave.
                for options in ((), (), ("--icmp",), ("--tcp",)):
                    assert traceroute(source, expected[-1], *options) == expected
                for tool in tools:
                    assert tool(source, expected[-1]) == expected

        check(abilene.route(*ends).path)
        lab.forbid(pair, lab.wiring.cables(failed), [])
        check(abilene.route(*ends, forbidden=failed).path)
        lab.forbid(pair, [], [])
        lab.cut(lab.wiring.cables(failed))
        lab.settle()
        check(detour, mtr)
        assert "Time to live exceeded" in ping(source, target, "-t", str(len(detour)))
        assert pings(source, target, "-t", str(len(detour) + 1))


def test_switches_with_no_address_show_by_their_datapath_ids(isolated):
    @isolated()
    def _(controller, log):
        with started(ring(3)) as net:
            h1, h2, _ = net.hosts
            assert pings(h1, h2)
            shown = traceroute(h1, h2.IP())
            assert shown in (["10.1.0.1", *x, "10.1.0.2", h2.IP()] for x in ([], ["10.1.0.3"]))
