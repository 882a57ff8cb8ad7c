"""What hosts get from their switch: neighbours, errors, a gateway, and a way to be found."""

import struct
from random import Random

import networkx as nx
import pytest
from openflow_model import Model, arp_frame, ip_frame, word_sum

import ftroute
from ftroute_controller._control.labels import LabelRouting
from ftroute_controller._plan.blueprint import blueprint_of
from ftroute_controller._wire import inet
from ftroute_controller._wire.addressing import host_ip, ipv6_of, mac_of, switch_ip
from ftroute_controller._wire.frames import SWITCH_MAC

A, B, C = bytes([192, 168, 7, 1]), bytes([172, 16, 0, 9]), bytes([8, 8, 8, 8])
MAC_A, MAC_B, MAC_C = (bytes([0, 0, 0, 0, 0, x]) for x in (1, 2, 3))
DF = 0x4000


def line(seeded=True):
    blueprint = blueprint_of(ftroute.build_network(nx.path_graph(3), f=1))
    return Model.of(blueprint, LabelRouting(blueprint.wiring), seeded=seeded)


@pytest.fixture
def unknown():
    """Hosts 1 and 3 have the addresses A and B, and have not spoken."""
    model = line(seeded=False)
    model.answering = {model.hosts[1]: (A, MAC_A), model.hosts[3]: (B, MAC_B)}
    return model


def address(version, number, kind=host_ip):
    return kind(number) if version == 4 else ipv6_of(kind(number))


def covered(packet):
    """What a packet carries, after the pseudo-header if its checksum takes that in."""
    if packet[0] >> 4 == 6:
        return packet[8:40] + struct.pack("!II", len(packet) - 40, packet[6]) + packet[40:]
    pseudo = packet[12:20] + struct.pack("!HH", packet[9], len(packet) - 20)
    return pseudo * (packet[9] != 1) + packet[20:]


def icmp_in(received):
    """The type and code of the one ICMP message among these frames, whose sums must be right."""
    ((_, frame),) = received
    assert word_sum(covered(frame[14:])) == 0xFFFF
    return tuple(frame[34:36] if frame[14] == 0x45 else frame[54:56])


def echo(source, target):
    body = bytes([8 if len(source) == 4 else 128]) + bytes(3) + b"ident, data"
    protocol = 1 if len(source) == 4 else 58
    total = word_sum(covered(ip_frame(source, target, body, protocol)[14:])) ^ 0xFFFF
    return ip_frame(source, target, body[:2] + total.to_bytes(2) + body[4:], protocol)


def test_arp_is_answered_at_the_edge():
    model = line()
    for wanted in (host_ip(3), switch_ip(2)):
        fate = model.send(2, arp_frame(host_ip(2), wanted))
        ((end, reply),) = fate.received
        assert (end.switch, fate.crossed, reply[:6]) == (2, [], mac_of(host_ip(2)))
        assert reply[20:32] == b"\x00\x02" + mac_of(wanted) + wanted
    for asker in (host_ip(2), bytes(4)):
        assert model.send(2, arp_frame(asker, host_ip(2), mac_of(host_ip(2)))).received == []


@pytest.mark.parametrize(
    ("version", "reply", "closed", "unreachable", "too_big"),
    [(4, (0, 0), (3, 3), (3, 1), (3, 4)), (6, (129, 0), (1, 4), (1, 3), (2, 0))],
)
def test_each_answer_has_the_right_type(version, reply, closed, unreachable, too_big):
    model, source = line(), address(version, 1)
    for switch in (1, 3):
        gateway = address(version, switch, switch_ip)
        assert icmp_in(model.send(1, echo(source, gateway)).received) == reply
        assert icmp_in(model.send(1, ip_frame(source, gateway)).received) == closed
    received = model.send(
        1, ip_frame(source, address(version, 3), bytes(1490), fragment=DF)
    ).received
    assert icmp_in(received) == too_big
    assert (1500).to_bytes(4) in received[0][1][38:62]
    assert len(received[0][1]) == 14 + {4: 576, 6: 1280}[version]

    assert model.send(1, ip_frame(source, address(version, 99))).received == []
    assert icmp_in(model.run(1.2)) == unreachable
    model.fail(model.send(1, ip_frame(1, 3)).crossed[-1][:1])
    assert icmp_in(model.send(1, ip_frame(source, address(version, 3))).received) == unreachable


def test_no_error_is_sent_about_an_error_or_a_later_fragment():
    model = line()
    model.fail(model.send(1, ip_frame(1, 2)).crossed[0][:1])
    ends = address(6, 1), address(6, 2)
    later_fragment = b"\x11\0\0\x08" + bytes(12)
    for frame, answers in [
        (ip_frame(1, 2, b"\x08" + bytes(9), protocol=1), 1),
        (ip_frame(1, 2, b"\x03" + bytes(9), protocol=1), 0),
        (ip_frame(1, 2, fragment=185), 0),
        (ip_frame(*ends, b"\x80" + bytes(9), protocol=58), 1),
        (ip_frame(*ends, b"\x01" + bytes(9), protocol=58), 0),
        (ip_frame(*ends, b"\x3a" + bytes(7) + b"\x01" + bytes(9), protocol=60), 0),
        (ip_frame(*ends, later_fragment, protocol=44), 0),
    ]:
        assert len(model.send(1, frame).received) == answers


def test_errors_are_limited_for_each_sender():
    model = line()
    model.fail(model.send(2, ip_frame(2, 3)).crossed[0][:1])

    def errors(source, count):
        return sum(len(model.send(source, ip_frame(source, 3)).received) for _ in range(count))

    assert (errors(1, 300), errors(2, 5)) == (100, 5)
    model.run(0.5)
    assert errors(1, 300) == 50
    assert model.agents[2].counters["rate_limited"] == 450


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize(("protocol", "at"), [(6, 16), (17, 6)])
def test_an_offloaded_checksum_is_finished_and_a_wrong_one_is_left(version, protocol, at):
    rng = Random(0)
    for _ in range(300):
        body = bytearray(rng.randbytes(rng.randrange(20, 90)))
        ends = [rng.randbytes(4 if version == 4 else 16) for _ in range(2)]
        wrong = ip_frame(*ends, bytes(body), protocol)[14:]
        body[at : at + 2] = word_sum(covered(wrong)[: -len(body)]).to_bytes(2)
        finished = inet.finish_checksum(ip_frame(*ends, bytes(body), protocol)[14:])
        assert word_sum(covered(finished)) == 0xFFFF
        assert (inet.finish_checksum(finished), inet.finish_checksum(wrong)) == (finished, wrong)


def test_a_silent_host_is_found_without_a_frame_on_any_link(unknown):
    fate = unknown.send(1, arp_frame(A, B, MAC_A))
    ((end, reply),) = unknown.run(0.3)
    assert (fate.crossed, end, reply[22:32]) == ([], unknown.hosts[1], MAC_B + B)
    unknown.control(None)
    ((end, frame),) = unknown.send(1, ip_frame(A, B, to=MAC_B)).received
    assert (end, frame[:6]) == (unknown.hosts[3], MAC_B)


def test_hosts_with_static_arp_lose_nothing(unknown):
    sent = ip_frame(A, B, to=MAC_B)
    unknown.send(1, sent)
    assert [frame[14:] for _, frame in unknown.run(0.3)] == [sent[14:]]


@pytest.mark.parametrize(
    ("frame", "answer"),
    [(ip_frame(C, host_ip(3), bytes(1490), fragment=DF), (3, 4)), (echo(C, switch_ip(3)), (0, 0))],
    ids=["error", "reply"],
)
def test_a_switch_answers_a_packet_that_outran_the_news_of_its_sender(frame, answer):
    model = line()
    model.send(1, arp_frame(C, host_ip(3), MAC_C))
    assert model.send(1, frame).received == []
    assert icmp_in(model.run(0.2)) == answer


def test_an_answer_whose_host_is_never_found_is_counted():
    model = line()
    model.control(None)
    model.send(1, arp_frame(C, host_ip(3), MAC_C))
    assert model.send(1, echo(C, switch_ip(3))).received == model.run(1.2) == []
    assert model.agents[3].counters["unknown_host"] == 1


def test_any_gateway_will_do(unknown):
    gateway = bytes([192, 168, 7, 254])
    unknown.send(1, arp_frame(A, gateway, MAC_A))
    ((_, reply),) = unknown.run(1.2)
    unknown.send(1, ip_frame(A, B, to=reply[22:28]))
    assert [end for end, _ in unknown.run(0.3)] == [unknown.hosts[3]]


def test_a_router_host_gets_what_is_sent_to_it_and_may_answer_for_others(unknown):
    unknown.send(1, arp_frame(A, B, MAC_A))
    unknown.run(0.3)
    ((end, frame),) = unknown.send(1, ip_frame(A, C, to=MAC_B)).received
    assert (end, frame[14:]) == (unknown.hosts[3], ip_frame(A, C)[14:])
    assert [end for end, _ in unknown.send(3, ip_frame(C, A, to=MAC_A)).received] == [
        unknown.hosts[1]
    ]


def test_an_address_moves_only_if_its_owner_stops_answering(unknown):
    unknown.send(1, arp_frame(A, B, MAC_A))
    for owner in (3, 2):
        for _ in range(3):
            unknown.run(1.2)
            unknown.send(2, arp_frame(B, A, MAC_C))
        unknown.run(0.3)
        assert [end for end, _ in unknown.send(1, ip_frame(A, B)).received] == [
            unknown.hosts[owner]
        ]
        unknown.answering.pop(unknown.hosts[3], None)


def test_a_new_mac_is_noticed_with_no_controller_though_the_host_says_nothing():
    model = line()
    model.control(None)
    assert model.reaches(1, 3)
    model.answering[model.hosts[3]] = host_ip(3), MAC_C
    model.run(1.2)
    model.send(1, ip_frame(1, 3))
    assert model.send(1, ip_frame(1, 3)).received[0][1][:6] == MAC_C


def test_a_host_that_scans_asks_little_of_the_controller_and_harms_no_other(unknown):
    before = unknown.packet_ins
    for number in range(2000):
        unknown.send(1, arp_frame(A, host_ip(number + 1), MAC_A))
    assert unknown.packet_ins - before < 70
    unknown.send(3, arp_frame(B, A, MAC_B))
    assert unknown.hosts[3] in [end for end, _ in unknown.run(0.3)]


def test_an_agent_survives_whatever_a_host_sends():
    model, rng = line(), Random(5)
    solicitation = b"\x87" + bytes(7) + address(6, 3) + b"\1\1" + mac_of(host_ip(1))
    samples = [
        arp_frame(host_ip(1), host_ip(3)),
        ip_frame(address(6, 1), address(6, 3), solicitation, 58),
        ip_frame(address(6, 1), address(6, 3), b"\x2c" + bytes(7) + b"\x06" + bytes(30), 0),
        *(echo(address(x, 1), address(x, 1, switch_ip)) for x in (4, 6)),
    ]
    for _ in range(4000):
        frame = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 3)):
            frame[rng.randrange(14, len(frame))] = rng.choice([0, 1, 255, rng.randrange(256)])
        model.send(1, bytes(frame[: rng.choice([len(frame), rng.randrange(14, len(frame))])]))
    model.run(1.2)
    assert model.reaches(2, 3)


def test_a_host_gains_nothing_by_taking_a_mac_or_by_being_its_own_router():
    model = line()
    for taken in (mac_of(host_ip(3)), mac_of(switch_ip(1)), SWITCH_MAC):
        model.send(2, arp_frame(host_ip(2), host_ip(1), taken))
        model.run(0.3)
        received = model.send(1, ip_frame(1, 3, to=taken)).received
        assert [end for end, _ in received] == [model.hosts[3]]
    model.send(1, ip_frame(1, C, to=mac_of(host_ip(1))))
    assert model.send(1, ip_frame(2, 3)).received == []


def test_fragments_fit_and_make_the_packet_again():
    rng = Random(0)
    record_route, security = b"\x07\x07\x04" + bytes(4), b"\x82\x03\x01"
    for _ in range(200):
        options = rng.choice([b"", record_route + b"\1" + security + b"\0"])
        body, mtu = rng.randbytes(rng.randrange(100, 3000)), rng.randrange(68, 120)
        start, has_more = rng.choice([0, 5]), rng.random() < 0.5
        packet = ip_frame(1, 2, options + body, fragment=has_more << 13 | start)[14:]
        pieces = inet.fragments(bytes([0x45 + len(options) // 4]) + packet[1:] + b"padding", mtu)
        whole = b""
        for piece in pieces:
            header_bytes, (size, name, place) = (
                4 * (piece[0] & 15),
                struct.unpack("!3H", piece[2:8]),
            )
            assert (size, name, word_sum(piece[:header_bytes])) == (len(piece), 7, 0xFFFF)
            assert (size <= mtu, 8 * (place & 0x1FFF)) == (True, 8 * start + len(whole))
            assert place >> 13 == (has_more or piece is not pieces[-1])
            assert piece[20:header_bytes] == (security + b"\0" if whole and options else options)
            whole += piece[header_bytes:]
        assert whole == body


@pytest.mark.parametrize("hop", [0, 1])
def test_a_trunk_too_narrow_for_a_repair_or_a_router_loses_nothing_in_silence(hop):
    blueprint = blueprint_of(ftroute.build_network(nx.cycle_graph(5), f=1))
    model = Model.of(blueprint, LabelRouting(blueprint.wiring))
    model.mtus = dict.fromkeys(model.peers, 1000)
    model.fail(model.send(1, ip_frame(1, 3)).crossed[hop][:1])
    for target, to in ((3, bytes(6)), (C, mac_of(host_ip(3)))):
        fate = model.send(1, ip_frame(1, target, bytes(1400), to=to))
        assert {end for end, _ in fate.received} == {model.hosts[3]}
        assert sum(len(frame) - 34 for _, frame in fate.received) == 1400
        assert max(len(frame) for _, frame in fate.crossed) <= 1014
        size = 1420
        for _ in range(3):
            received = model.send(1, ip_frame(1, target, bytes(size - 20), 17, DF, to)).received
            if received[0][0] == model.hosts[1]:
                assert icmp_in(received) == (3, 4)
                size = int.from_bytes(received[0][1][40:42])
        assert (received[0][0], 900 < size < 1000) == (model.hosts[3], True)


def test_a_check_for_a_duplicate_is_answered_only_while_the_owner_answers(unknown):
    def objections(ip):
        received = unknown.send(1, arp_frame(bytes(4), ip, MAC_A)).received + unknown.run(1.2)
        return [(end, frame[22:32]) for end, frame in received]

    assert objections(A) == objections(C) == []
    assert objections(B) == objections(B) == [(unknown.hosts[1], MAC_B + B)]
    del unknown.answering[unknown.hosts[3]]
    assert objections(B) == []


def test_a_switch_defends_its_own_address_to_all_nodes():
    model, gateway = line(), address(6, 3, switch_ip)
    model.send(1, ip_frame(bytes(16), address(6, 99), b"\x87" + bytes(7) + gateway, 58))
    received = model.run(0.3)
    assert icmp_in(received) == (136, 0)
    ((_, frame),) = received
    # The flags are router and override, but not solicited.
    assert (frame[21], frame[38:54].hex(), frame[58]) == (255, "ff02" + "0" * 27 + "1", 0xA0)


def test_a_host_that_checks_many_addresses_asks_little_of_the_controller(unknown):
    before = unknown.packet_ins
    for number in range(2000):
        unknown.send(1, arp_frame(bytes(4), host_ip(number + 1), MAC_A))
    assert unknown.packet_ins - before < 70
