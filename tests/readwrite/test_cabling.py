"""A cabling export holds more than the network's links."""

import pytest
from readwrite.samples import FILES, links, noticed

from ftroute import TopologyError

HEADER = "local_device,local_port,remote_device,remote_port"


@pytest.mark.parametrize(
    ("columns", "row", "is_kept"),
    [
        ("Termination A Type", "r1,x,ts,1,dcim | console port", False),
        ("type", "r1,x,pdu,1,Power", False),
        ("status", "r1,e9,r3,e1,Planned", False),
        ("note", "r1,Console,ts,7,", False),
        ("note", "r1,PSU-1,pdu,7,", False),
        ("device_type", "r1,e9,ts,eth0,Console server", True),
        ("note", "r1,Port-channel1,r3,Po1,power is planned", True),
    ],
)
def test_only_data_cables_in_service_are_links(columns, row, is_kept, load):
    graph = load(f"{HEADER},{columns}\nr1,e1,r2,e1\n{row}")
    assert (len(graph), graph.number_of_edges()) == (2 + is_kept, 1 + is_kept)
    assert noticed(graph, "carry no traffic") != is_kept


@pytest.mark.parametrize(
    ("row", "count", "words"),
    [
        ("r1,GigabitEthernet0/1,r2,Gi0/1", 1, "left out 1 row"),
        ("r1,Gi0/1,r2,Gi0/2", 1, "left out 1 row"),
        ("r1,Gi0/1,r3,Gi0/1", 2, "leads to another device too"),
        ("r2,Gi0/1,r1,Gi0/1", 1, "merged 1 link"),
        ("r1,Te0/1,r2,Te0/1", 2, ""),
    ],
)
def test_a_port_holds_one_cable(row, count, words, load):
    graph = load(f"{HEADER}\nr1,Gi0/1,r2,Gi0/1\n{row}")
    assert graph.number_of_edges() == count
    assert noticed(graph, words) == bool(words)


def test_names_in_two_domains_stay_apart(load):
    graph = load(f"{HEADER}\nr1,e1,r1.paris,e1\nr1,e2,r1.rome,e1\nr2,e1,R1(FOX123),e3")
    assert len(graph) == 5


def test_lengths(load):
    header = "from,to,length,length_unit\n"
    assert links(load(header + "a,b,2,km\nb,c,3,km")) == [("a", "b", 2), ("b", "c", 3)]
    assert links(load(header + "a,b,2,Miles\nb,c,3,m")) == [("a", "b", 3218.688), ("b", "c", 3)]
    with pytest.raises(TopologyError, match=r"line 4: .*several units"):
        load(header + "a,b,2,km\nb,c,3,m\nc,d,4,")


def test_a_list_without_ports_is_cabling_only_if_its_header_says_so(load):
    rows = "\nr1,r2,cat6,connected\nr1,pdu,power,connected\nr1,r3,cat6,planned"
    assert load("Device A,Device B,type,status" + rows).number_of_edges() == 1
    graph = load("from,to,type,status" + rows)
    assert graph.number_of_edges() == 3
    assert noticed(graph, "kept 1 link whose status is not in service")


def test_planned_cables_are_kept_as_the_error_and_the_notice_say(load):
    text = (FILES.parent / "everyday" / "all-planned.csv").read_text()
    advice = "to keep planned cables, change their status in the file to 'connected'"
    with pytest.raises(TopologyError, match=advice):
        load(text)
    assert noticed(load(text.replace("planned", "connected", 1)), advice)
    assert load(text.replace("planned", "connected")).number_of_edges() == 2
