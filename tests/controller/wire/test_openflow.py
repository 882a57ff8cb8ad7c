"""ftroute's OpenFlow messages, as os-ken and Open vSwitch read them."""

import shutil
import struct

import pytest

from ftroute_controller._control import pipeline
from ftroute_controller._control.rules import ALLOW_U_TURN, Bits, FlowRule, Rules
from ftroute_controller._programs import run
from ftroute_controller._wire import openflow as of

MAC, MASK = bytes.fromhex("0200000a0000"), bytes.fromhex("0000ffff0000")


def test_os_ken_reads_the_flows_of_a_tree(abilene):
    parser = pytest.importorskip("os_ken.ofproto.ofproto_parser")
    protocol = pytest.importorskip("os_ken.ofproto.ofproto_protocol").ProtocolDesc(4)
    flows = pipeline.tree_rules(200, abilene.table("Denver"), [5, 6, 7]).flows
    assert flows
    for flow in flows:
        data = flow.message()
        read = parser.msg(protocol, *struct.unpack_from("!BBHI", data), data)
        ((action,),) = (instruction.actions for instruction in read.instructions)
        assert (read.cookie, read.table_id, read.priority) == (flow.cookie, 202, flow.priority)
        assert action.group_id == flow.group
        assert dict(read.match.items()) == {
            name: tuple(part.hex(":") for part in value) for name, value in flow.match.items()
        }


@pytest.fixture
def printed(tmp_path):
    """What ovs-ofctl makes of some messages, each given the transaction ID 9."""
    if not shutil.which("ovs-ofctl"):
        pytest.skip("needs ovs-ofctl")

    def parse(*messages):
        (tmp_path / "messages").write_bytes(b"".join(of.with_xid(x, 9) for x in messages))
        return run("ovs-ofctl", "ofp-parse", str(tmp_path / "messages"))

    return parse


@pytest.mark.parametrize(
    ("parts", "actions"),
    [
        ({}, "drop"),
        ({"goto": 6}, "goto_table:6"),
        ({"goto": 5}, "resubmit(,5)"),
        ({"output": of.CONTROLLER}, "CONTROLLER:65509"),
        ({"output": Bits("eth_src", 16)}, "output:NXM_OF_ETH_SRC[0..15]"),
        ({"rewrite": ALLOW_U_TURN, "group": 3}, "load:0->NXM_OF_IN_PORT[],group:3"),
        ({"rewrite": {"eth_dst": MAC}}, "set_field:02:00:00:0a:00:00->eth_dst"),
        ({"rewrite": {"eth_src": (bytes(2) + MAC[2:], MASK)}}, "load:0xa->NXM_OF_ETH_SRC[16..31]"),
        (
            {"copies": ((Bits("in_port", 16), "eth_dst"),)},
            "move:NXM_OF_IN_PORT[]->NXM_OF_ETH_DST[0..15]",
        ),
    ],
)
def test_open_vswitch_reads_each_action_of_a_rule(printed, parts, actions):
    flow = FlowRule(5, 7, {"in_port": 2}, cookie=1, **parts)
    assert printed(flow.message()).endswith(
        f"ADD table:5 priority=7,in_port=2 cookie:0x1 actions={actions}\n"
    )


def test_open_vswitch_reads_a_bundle_in_order(printed):
    rules = Rules(
        [FlowRule(0, 1, {}, group=4)], {4: (2, of.LOCAL)}, stale_cookie=1, stale_groups=[3]
    )
    text = printed(*of.bundle(rules.messages()))
    parts = [
        "type=OPEN_REQUEST flags=atomic ordered",
        "DEL table:255",
        "DEL group_id=3",
        "ADD group_id=4,type=ff,bucket=watch_port:2,"
        "actions=load:0x20002->NXM_NX_REG14[],resubmit(,206),"
        "bucket=watch_port:LOCAL,actions=resubmit(,203)",
        "actions=group:4",
        "type=COMMIT_REQUEST",
    ]
    assert sorted(parts, key=text.index) == parts
    assert text.count("xid=0x9") == 2 + 2 * 4
