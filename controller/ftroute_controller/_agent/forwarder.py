"""What an agent does with each frame from a host or a link, with no I/O.

When it passes a packet on whole, it also adds a flow cache entry for the packets that follow.
"""

from collections import Counter
from collections.abc import Callable, Hashable

from ftroute import FormatError
from ftroute_controller._agent.build import Build, ForwardingDecision, Labels
from ftroute_controller._agent.cache_entries import (
    Action,
    ArrivalMatch,
    Deliver,
    Forward,
    HostMatch,
    LinkMatch,
    Match,
    Unwrap,
)
from ftroute_controller._agent.edge import Edge
from ftroute_controller._agent.flow_cache import FlowCache
from ftroute_controller._agent.hosts import HERE, Host
from ftroute_controller._agent.ports import Output
from ftroute_controller._agent.sets import Sets
from ftroute_controller._agent.setup import DEFAULT_ICMP_RATE
from ftroute_controller._agent.token_buckets import TokenBuckets
from ftroute_controller._wire import addressing, frames, icmp, inet, labelled, neighbours
from ftroute_controller._wire.frames import ETHERNET_BYTES, Hops
from ftroute_controller._wire.labelled import UNTAGGED, Contents
from ftroute_controller._wire.messages import CONTROL, Message, PathConstraint

_SWITCHES_OWN = frozenset({*frames.WITH_LABELS, CONTROL, frames.LLDP})


class Forwarder:
    """Puts the frames to send in `outbox`, and counts each frame's fate. `now` is in seconds."""

    def __init__(self, outbox: list[Output], tell: Callable[[Message], None]) -> None:
        self.counters: Counter[str] = Counter()
        self.edge = Edge(outbox, self.counters, tell)
        self.sets = Sets(self.edge.hosts)
        self.cache = FlowCache(self._dependencies_of, self.counters)
        self.builds: dict[int, Build] = {}
        """By generation. A packet stays in one for its whole walk."""
        self.using = 0
        """The generation of new packets."""
        self.icmp_rate = DEFAULT_ICMP_RATE
        self.now = 0.0
        self._outbox, self._hosts = outbox, self.edge.hosts
        self._errors = TokenBuckets()

    def from_host(self, frame: bytes, port: int) -> None:
        ethertype, packet = frames.ethertype_of(frame), frame[ETHERNET_BYTES:]
        if ethertype in _SWITCHES_OWN:
            self.counters["injected"] += 1
        elif frame.startswith(frames.FROM_VLAN):
            self.counters["tagged"] += 1
        elif not self.using:
            self.counters["no_table"] += 1
        elif ethertype == neighbours.ARP:
            self.edge.handle_neighbour(neighbours.read_arp(packet), port, frame, self.now)
        elif ethertype not in (inet.IPV4, inet.IPV6):
            self.counters["not_ipv4"] += 1
        elif inet.ethertype_for(packet) != ethertype:
            self.counters["malformed"] += 1
        elif ethertype == inet.IPV6 and (message := neighbours.read_discovery(packet)):
            self.edge.handle_neighbour(message, port, frame, self.now)
        else:
            self._admit(frame, inet.finish_checksum(packet), port)

    def _admit(self, frame: bytes, packet: bytes, port: int) -> None:
        (source, destination), next_hop = inet.ends(packet), frame[frames.HOSTS_DESTINATION]
        if next_hop[0] & 1 or not inet.is_unicast(destination):
            self.counters["multicast"] += 1
            return
        edge, sender = self.edge, self._hosts.known.get(source)
        edge.heard[port] = self.now
        if not (sender and sender[:2] == (HERE, port)) and port not in edge.routers:
            self._verify_source(frame, source, port)
            return
        target, router = self._hosts.known.get(destination), self._hosts.by_mac.get(next_hop)
        if router and router != target and router[:2] != (HERE, port):
            action = self._originate(next_hop, packet, router, port)
        elif target:
            action = self._originate(b"", packet, target, port)
        else:
            self._admit_for_nobody(frame, packet, port)
            return
        # BGP and OSPF are not cached, since the entry would match traceroute's first probes too.
        if action and not (edge.ports.needs_agent(port) or inet.is_between_routers(packet)):
            mark = self._mark_of(packet)
            match = HostMatch(port, next_hop, source, destination, inet.ttl(packet), mark)
            self.cache.add(match, action, self.now)

    def _admit_for_nobody(self, frame: bytes, packet: bytes, port: int) -> None:
        destination = inet.ends(packet)[1]
        if destination in self.edge.proxied:
            self._answer(packet)
        elif not self.edge.wait_for(destination, port, frame, self.now):
            self.counters["unknown_host"] += 1
            self._send_error("unreachable", packet)

    def _verify_source(self, frame: bytes, source: bytes, port: int) -> None:
        """Hold a packet whose source is unknown until that is resolved, or drop it as spoofed."""
        if source in self._hosts.known:
            self.edge.resolve(source, port, self.now)
        elif inet.is_unicast(source) and self.edge.wait_for(source, port, frame, self.now):
            return
        self.counters["spoofed"] += 1

    def _originate(
        self, router: bytes, packet: bytes, target: Host, port: int = 0
    ) -> Action | None:
        build, ttl = self.builds[self.using], inet.ttl(packet)
        counts_ttl = ttl < frames.USUAL_TTL and not inet.is_between_routers(packet)
        hops = Hops(max(ttl - 1, 0), is_ttl=True) if counts_ttl else build.hops
        if not hops.left:
            self._expire(router, packet)
            return None
        if target.switch == HERE:
            return self._deliver(router, packet, hops.ttl)
        # Port 0 is the switch itself, whose own packets have no forbidden set.
        constraint = self._constraint_on(port, target, packet) if port else None
        labels = build.labels_for(constraint) if constraint else None
        if constraint and labels is None:
            self.sets.want(constraint)
            self.counters["withheld"] += 1
            self._send_error("withheld", packet)
            return None
        # A packet with a forbidden set may come back, and its tag must then tell whose set it is.
        history = (labels, inet.ends(packet)[0]) if labels else ()
        step = build.first_step(target.switch, labels)
        return self._carry_out(step, build, hops, history, router, packet)

    def from_link(self, frame: bytes) -> None:
        contents = labelled.read(frames.ethertype_of(frame), frame[ETHERNET_BYTES:])
        if contents is None:
            raise FormatError("a Network Service Header holds no label header")
        header, tag, router, packet = contents
        generation, hops, in_port = frames.read_stamp(stamp := frame[frames.STAMP])
        if (build := self.builds.get(generation)) is None:
            self.counters["no_table"] += 1
        elif not hops.left:
            self._expire(router, packet)
        else:
            labels = self._own_labels(build, router, packet) if build.forbidden else None
            step = build.next_step(header, in_port, labels)
            history = None if tag == UNTAGGED else tag
            action = self._carry_out(step, build, hops, history, router, packet)
            if action and tag != UNTAGGED:
                following = labelled.next_protocol(router, packet)
                match = LinkMatch(in_port, stamp, tag, following, len(frame) - len(packet))
                self.cache.add(match, action, self.now)

    def from_bridge(self, frame: bytes) -> None:
        """Take a packet whose label header a flow cache entry has removed."""
        router, ttl = frame[frames.HOSTS_DESTINATION], int.from_bytes(frame[frames.HOST_PORT])
        self._arrive(router if any(router) else b"", frame[ETHERNET_BYTES:], ttl)

    def _dependencies_of(self, cached: Match) -> object:
        """The state that an entry was decided from, but for the ports. A change evicts it."""
        edge, hosts = self.edge, self._hosts
        match cached:
            case HostMatch(port, next_hop, source, destination, _, dscp):
                ends = hosts.known.get(source), hosts.known.get(destination)
                is_foreign = not ends[0] or ends[0][:2] != (HERE, port)
                may_send = port in edge.live and (not is_foreign or port in edge.routers)
                router = hosts.by_mac.get(next_hop)
                constraints = [
                    self.sets.constraint_on(port, target, (source, destination), dscp)
                    for target in filter(None, (router, ends[1]))
                ]
                sets = self.sets.has_marks, constraints
                return self.builds.get(self.using), may_send, ends, router, sets
            case LinkMatch(_, stamp):
                build = self.builds.get(frames.read_stamp(stamp)[0])
                has_sets = build and build.forbidden
                return build, (hosts.revision, self.sets.wanted) if has_sets else None
            case ArrivalMatch(_, router, destination):
                return self._receiver(router, destination)

    def _own_labels(self, build: Build, router: bytes, packet: bytes) -> Labels:
        """The forbidden set of a packet that is back at its source."""
        if not inet.ethertype_for(packet):
            return None
        source, destination = inet.ends(packet)
        sender = self._hosts.local.get(source)
        target = self._hosts.by_mac.get(router) or self._hosts.known.get(destination)
        constraint = self._constraint_on(sender.port, target, packet) if sender and target else None
        return build.labels_for(constraint) if constraint else None

    def _constraint_on(self, port: int, target: Host, packet: bytes) -> PathConstraint | None:
        return self.sets.constraint_on(port, target, inet.ends(packet), self._mark_of(packet))

    def _mark_of(self, packet: bytes) -> int | None:
        return inet.dscp(packet) if self.sets.has_marks else None

    def _carry_out(
        self,
        step: ForwardingDecision,
        build: Build,
        hops: Hops,
        history: Hashable | None,
        router: bytes,
        packet: bytes,
    ) -> Action | None:
        """Act on a decision, and return the action to cache, if any.

        Packets share a tag if they share a header and a `history`, which is the tag that they came
        with or what their source knows of them. With a `history` of None they get no tag.
        """
        if step.action == "delivered":
            self._arrive(router, packet, hops.ttl)
            # A packet that has just come from a host has nothing to unwrap.
            return Unwrap(step.dead_ports, hops.ttl) if isinstance(history, int) else None
        if not step.port:
            self.counters[step.action] += 1
            if step.action in icmp.ERRORS:
                self._send_error(step.action, packet)
            return None
        tag = UNTAGGED
        if history is not None and len(step.header) <= labelled.LONGEST_IN_NSH:
            tag = build.tags.of((step.header, history), self.now)
        stamp = frames.stamp(build.provision.generation, hops.left, is_ttl=hops.is_ttl)
        outer = step.heading + stamp + labelled.wrapping(Contents(step.header, tag, router, packet))
        pieces, room = self._fit(packet, step.port, overhead=len(outer) - ETHERNET_BYTES)
        for piece in pieces:
            self.counters["forwarded"] += 1
            self._outbox.append((step.port, outer + piece))
        if tag == UNTAGGED or len(packet) > room:
            return None
        _, dead_ports, port, heading, header = step
        return Forward(port, dead_ports, room, heading, stamp, header, tag, bool(router))

    def _fit(self, packet: bytes, port: int, overhead: int = 0) -> tuple[list[bytes], int]:
        """What can go on a port's link: the packet, its fragments, or nothing (RFC 1191).

        Also the room that the link has for a packet.
        """
        room = self.edge.ports.mtu_of(port, overhead + len(packet)) - overhead
        if len(packet) <= room:
            return [packet], room
        if room >= inet.LEAST_MTU and inet.ethertype_for(packet) and inet.may_fragment(packet):
            self.counters["fragmented"] += 1
            return inet.fragments(packet, room), room
        self.counters["too_big"] += 1
        self._send_error("too_big", packet, max(room, inet.LEAST_MTU))
        return [], room

    def _arrive(self, router: bytes, packet: bytes, ttl: int) -> None:
        if action := self._deliver(router, packet, ttl):
            match = ArrivalMatch(action.port, router, inet.ends(packet)[1], ttl)
            self.cache.add(match, action, self.now)

    def _receiver(self, router: bytes, destination: bytes) -> Host | None:
        return self._hosts.by_mac.get(router) if router else self._hosts.local.get(destination)

    def _deliver(self, router: bytes, packet: bytes, ttl: int) -> Deliver | None:
        if not (ethertype := inet.ethertype_for(packet)) or ttl >= frames.USUAL_TTL:
            self.counters["malformed"] += 1
            return None
        edge, host = self.edge, self._receiver(router, inet.ends(packet)[1])
        if host and host[:2] == (HERE, 0):
            self._answer(packet)
            return None
        if host is None or host.switch != HERE or host.port not in edge.live:
            self.counters["unknown_host"] += 1
            self._send_error("unreachable", packet)
            return None
        if router:
            edge.routers.add(host.port)
        pieces, room = self._fit(inet.with_ttl(packet, ttl) if ttl else packet, host.port)
        for piece in pieces:
            self.counters["delivered"] += 1
            edge.deliver(host, piece, ethertype, self.now)
        if len(packet) > room or edge.ports.needs_agent(host.port):
            return None
        return Deliver(host.port, room, host.mac, ttl)

    def _expire(self, router: bytes, packet: bytes) -> None:
        """A packet has run out of hops. Drop it with an error, unless it is for this switch."""
        host = self._receiver(router, inet.ends(packet)[1]) if inet.ethertype_for(packet) else None
        if host and host[:2] == (HERE, 0):
            self._answer(packet)
        else:
            self.counters["expired"] += 1
            self._send_error("expired", packet)

    def _answer(self, packet: bytes) -> None:
        """A packet for the switch itself, which answers ping and has no port open."""
        self.counters["for_switch"] += 1
        if reply := icmp.echo_reply(packet):
            self.send_own(reply)
        elif inet.contents(packet)[0] in (inet.TCP, inet.UDP):
            self._send_error("closed", packet)

    def _send_error(self, cause: str, packet: bytes, mtu: int = 0) -> None:
        if not inet.ethertype_for(packet):
            return
        source, destination = inet.ends(packet)
        error = icmp.error(cause, self._error_source(cause, destination), packet, mtu)
        if error and self._errors.take(source, self.icmp_rate, self.now):
            self.send_own(error)
        elif error:
            self.counters["rate_limited"] += 1

    def _error_source(self, cause: str, destination: bytes) -> bytes:
        """An ICMP error's source. A switch with no address borrows the packet's destination."""
        own = [ip for ip in self._hosts.at(0) if len(ip) == len(destination)]
        if own and cause != "closed":
            return own[0]
        if cause == "expired" and self.using:
            # traceroute must be able to tell the switches apart.
            ip = addressing.switch_ip(self.builds[self.using].provision.switch % 2**16)
            ip = ip if len(destination) == 4 else addressing.ipv6_of(ip)
            return destination if ip in self._hosts.known else ip
        return destination

    def send_own(self, packet: bytes) -> None:
        """Send the switch's own packet. If its destination is unknown, it is held under port 0."""
        if not self.using or not inet.is_unicast(destination := inet.ends(packet)[1]):
            return
        if target := self._hosts.known.get(destination):
            self._originate(b"", packet, target)
        elif not self.edge.wait_for(destination, 0, packet, self.now):
            self.counters["unknown_host"] += 1
