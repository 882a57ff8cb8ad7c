"""Real FRRouting routers, each in a network namespace of its own, running OSPF or IS-IS.

    with running(graph, "ospf") as routers:
        routers.show("a", "show ip ospf database router")

The graph is a networkx DiGraph whose "weight" is each interface's cost. A node of kind "lan" is a
Linux bridge, and one with "overload" sets IS-IS's overload bit or OSPF's max-metric. In OSPF a link
may have an "area", and a router's "area" is its loopback's. Both are 0 unless given. In IS-IS a
link may have a "level" of "1", "1+2" or the usual "2". A router has the levels of its links, and
its "area" goes in its address. The namespaces have no way out, and nothing outlasts the block.
"""

import itertools
import json
import re
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from ftroute_controller import LabError, _linux
from ftroute_controller._frr.daemons import FrrDaemons
from ftroute_controller._prerequisites import require_lab
from ftroute_controller._programs import run

# The least that FRRouting's timers allow, but for the time after which a silent neighbour is dead.
# A LAN waits that long to elect its router, and a busy machine must not outlast it.
INTERFACE = {
    "ospf": """
 ip ospf cost {cost}
 ip ospf network {medium}
 ip ospf hello-interval 1
 ip ospf dead-interval 4
 ip ospf retransmit-interval 1
 ip ospf area {area}""",
    "isis": """
 ip router isis lab
 isis circuit-type {levels}
 isis metric {cost}
 isis hello-interval 1
 isis csnp-interval 1
 isis psnp-interval 1""",
}
LOOPBACK = {"ospf": " ip ospf area {area}", "isis": " ip router isis lab\n isis passive"}
PROCESS = {
    "ospf": """router ospf
 ospf router-id {address}
 timers throttle spf 0 50 200
 timers throttle lsa all 0
 timers lsa min-arrival 0""",
    "isis": """router isis lab
 lsp-gen-interval 1
 spf-interval 1
 is-type {levels}
 net 49.{area:04}.0000.0000.{number:04}.00""",
}
OVERLOAD = {"ospf": " max-metric router-lsa administrative", "isis": " set-overload-bit"}
LEVELS = {"1": "level-1", "2": "level-2-only", "1+2": "level-1-2"}


class Hop(NamedTuple):
    router: str
    is_across_a_lan: bool


def missing():
    """Why routers cannot be started here, if they cannot."""
    try:
        require_lab(frrouting=True)
    except LabError as error:
        return str(error)
    return None


@contextmanager
def running(graph, protocol):
    with ExitStack() as cleanup:
        yield Routers(graph, protocol, cleanup)


class Routers:
    def __init__(self, graph, protocol, cleanup):
        self.graph, self.protocol, self._cleanup = graph, protocol, cleanup
        self._folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="frr-")))
        self._numbers = {node: number for number, node in enumerate(graph, 1)}
        self.names = [node for node in graph if not self._is_lan(node)]
        self._gateways = {}
        """The hop that each interface address stands for."""
        self._daemons = {}
        self._copies = {}
        """For each router of both levels, the cost at which it tells level 2 of each other."""
        self._serials = itertools.count()
        self._cut = set()
        self._pids = {node: self._make_namespaces(node) for node in graph}
        self._wire()
        for name in self.names:
            self._start(name)

    def address(self, name):
        """A router's loopback address, which is its ID in OSPF too."""
        return f"10.255.0.{self._numbers[name]}"

    def show(self, name, *commands):
        """What the router's shell prints."""
        options = [word for command in commands for word in ("-c", command)]
        return run("vtysh", "--vty_socket", str(self._home(name)), *options)

    def next_hops(self, name):
        """The hops to each other router's loopback: by its own route, else by a default route.

        They are the protocol's routes as zebra has them. In the kernel, `_copy` would hide some.
        """
        table = json.loads(self._daemons[name].ask("zebra", f"show ip route {self.protocol} json"))
        hops = {}
        for target in self.names:
            routes = table.get(f"{self.address(target)}/32") or table.get("0.0.0.0/0")
            if routes and target != name:
                hops[target] = {self._gateways[hop["ip"]] for hop in routes[0]["nexthops"]}
        return hops

    def tables(self):
        return {name: self.next_hops(name) for name in self.names}

    def levels(self, name):
        """A router's levels in IS-IS, written as a link's are."""
        levels = {link.get("level", "2") for link in self.graph[name].values()}
        return levels.pop() if len(levels) == 1 else "1+2"

    def copy_into_level_2(self):
        """Have each router of both levels tell level 2 of the loopbacks in its level-1 table.

        RFC 1195 asks for this, and isisd does not do it. The costs are isisd's own. Call it again
        whenever those may have changed. Returns whether any had.
        """
        has_changed = False
        for name in self.names:
            if self.levels(name) == "1+2":
                costs = self._level_1_costs(name)
                if costs != self._copies.get(name):
                    self._copy(name, costs)
                    has_changed = True
        return has_changed

    def cut(self, *links):
        """Have these links down, and no others. Both ends of each lose their carrier."""
        links = {tuple(sorted(link)) for link in links}
        for state, changed in (("down", links - self._cut), ("up", self._cut - links)):
            for u, v in sorted(changed):
                self._ip(u, f"link set {self._port(v)} {state}")
        self._cut = links

    def are_adjacent(self):
        """Whether each router has as many adjacencies as its working links should give it.

        This holds for LANs of one level and up to three routers, which are all adjacent in OSPF.
        """
        working = self.graph.to_undirected()
        working.remove_edges_from(self._cut)
        command, state = {
            "ospf": ("show ip ospf neighbor", " Full/"),
            "isis": ("show isis neighbor", " Up "),
        }[self.protocol]
        return all(
            self._ask(name, command).count(state)
            == sum(working.degree(x) - 1 if self._is_lan(x) else 1 for x in working[name])
            for name in self.names
        )

    @staticmethod
    def wait_until(condition, seconds=60, lasting=0):
        """Whether the condition came true in time, and then stayed so for `lasting` seconds."""
        deadline, since = time.monotonic() + seconds, None
        while True:
            asked = time.monotonic()
            if condition():
                since = since or time.monotonic()
                if not lasting or asked - since >= lasting:
                    return True
            elif asked > deadline:
                return False
            else:
                since = None
            time.sleep(0.2)

    def _ask(self, name, command):
        return self._daemons[name].ask(f"{self.protocol}d", command)

    def _level_1_costs(self, name):
        # `show isis route` goes on listing a lost level-1 route if level 2 has one in its place.
        paths = self._ask(name, "show isis topology level-1")
        costs = dict(re.findall(r"^(\S+)/32 +IP TE +(\d+) ", paths, re.MULTILINE))
        return {x: costs[self.address(x)] for x in self.names if self.address(x) in costs}

    def _copy(self, name, costs):
        """isisd redistributes only others' routes, so the kernel has one to every loopback.

        A route map picks among those and sets their costs. isisd applies it when its name changes.
        """
        if name not in self._copies:
            others = (self.address(x) for x in self.names if x != name)
            self._ip(name, *(f"route add blackhole {address}" for address in others))
        self._copies[name], route_map, lines = costs, f"copies{next(self._serials)}", []
        for order, (target, cost) in enumerate(costs.items(), 1):
            lines += [
                f"access-list {target} seq 1 permit {self.address(target)}/32",
                f"route-map {route_map} permit {order}",
                f" match ip address {target}",
                f" set metric {cost}",
                "exit",
            ]
        lines += [f"route-map {route_map} deny {len(costs) + 1}", "exit", "router isis lab"]
        lines.append(f" redistribute ipv4 kernel level-2 route-map {route_map}")
        self._daemons[name].configure("isisd", lines)

    def _is_lan(self, node):
        return self.graph.nodes[node].get("kind") == "lan"

    def _make_namespaces(self, node):
        """Returns the process that holds them."""
        from mininet.node import Node

        holder = Node(f"n{self._numbers[node]}")
        self._cleanup.callback(holder.terminate)
        return holder.pid

    def _home(self, name):
        return self._folder / str(self._numbers[name])

    def _port(self, towards):
        return f"to{self._numbers[towards]}"

    def _ip(self, node, *commands):
        with _linux.network_of(self._pids[node]):
            run("ip", "-batch", "-", feed="\n".join(commands) + "\n")

    def _wire(self):
        for node in self.graph:
            if self._is_lan(node):
                self._ip(node, "link add lan up type bridge mcast_snooping 0")
            else:
                self._ip(node, "link set lo up", f"address add {self.address(node)}/32 dev lo")
        for number, (u, v) in enumerate(self.graph.to_undirected().edges):
            far = f"peer name {self._port(u)} netns {self._pids[v]}"
            self._ip(u, f"link add {self._port(v)} type veth {far}")
            lans = [self._numbers[end] for end in (u, v) if self._is_lan(end)]
            subnet = f"10.2.{lans[0]}" if lans else f"10.1.{number}"
            for near, other in ((u, v), (v, u)):
                self._plug(near, other, f"{subnet}.{self._numbers[near]}")

    def _plug(self, node, towards, address):
        port = self._port(towards)
        if self._is_lan(node):
            self._ip(node, f"link set {port} master lan up")
        else:
            self._ip(node, f"address add {address}/24 dev {port}", f"link set {port} up")
            self._gateways[address] = Hop(node, self._is_lan(towards))

    def _configuration(self, name):
        protocol, area = self.protocol, self.graph.nodes[name].get("area", 0)
        process = PROCESS[protocol].format(
            address=self.address(name),
            number=self._numbers[name],
            area=area,
            levels=LEVELS[self.levels(name)],
        )
        lines = [process]
        if self.graph.nodes[name].get("overload"):
            lines.append(OVERLOAD[protocol])
        lines += ["interface lo", LOOPBACK[protocol].format(area=area)]
        for other, link in self.graph[name].items():
            settings = INTERFACE[protocol].format(
                cost=link["weight"],
                medium="broadcast" if self._is_lan(other) else "point-to-point",
                area=link.get("area", 0),
                levels=LEVELS[link.get("level", "2")],
            )
            lines.append(f"interface {self._port(other)}{settings}")
            if protocol == "isis" and not self._is_lan(other):
                lines.append(" isis network point-to-point")
            elif self.levels(name) == "1+2":
                # If elected, isisd marks the LAN as attached, and leaves it so when it is not.
                lines.append(" isis priority 1")
        return "\n".join(lines)

    def _start(self, name):
        daemons, daemon = FrrDaemons(self._home(name), self._pids[name]), f"{self.protocol}d"
        self._daemons[name] = daemons
        self._cleanup.callback(daemons.stop)
        daemons.start(daemon)
        daemons.configure(daemon, [f"hostname {name}", *self._configuration(name).split("\n")])
