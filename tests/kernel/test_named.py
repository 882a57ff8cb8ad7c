"""The values that cross between the kernel and Python have the same fields on both sides."""

import ast
import enum
from dataclasses import fields, replace
from pathlib import Path

import pytest

from ftroute import FormatError, _kernel
from ftroute._switch.header import Fallback, Forbidding, Header, Masking, Place, Presumption, Step
from ftroute._tables.routing_label import Loan

# A turn is rounded to the middle of a step of 256.
FULL = Header(
    epoch=5,
    width=6,
    hops_left=7,
    tree=8,
    target=Place(9, (1, 2)),
    source=Place(10, (3,)),
    turn=384,
    fallbacks=(Fallback(11, 640, Place(12)), Fallback(13, 128, Place(14, (4,)))),
    has_slack=True,
    labels=(b"one", b"two"),
    steps=(Step(Place(15, (5,)), 16, b"three"),),
    suspect=17,
    protects_nodes=True,
    fetch=18,
    returning=True,
    outcome="gave-up",
    presumption=Presumption((b"four",), Place(19), 20),
    forbidding=Forbidding(True, (21, 22), (Loan(23, 24, b"five"),), Masking(b"six", (b"7",), True)),
    version=3,
)


@pytest.mark.parametrize("outcome", [None, "delivered", "unreachable", "gave-up"])
@pytest.mark.parametrize("version", [2, 3])
def test_every_field_of_a_header_comes_back(outcome, version):
    assert all(getattr(FULL, field.name) != field.default for field in fields(Header))
    header = replace(FULL, outcome=outcome, version=version)
    assert Header.unpack(header.pack()) == header


@pytest.mark.parametrize("number", [-1, 2**30, 2**64])
def test_a_number_that_no_header_can_hold_is_refused(number):
    with pytest.raises(FormatError, match="damaged"):
        replace(FULL, fetch=number).pack()


def test_the_stub_has_the_kernels_fields_and_enums():
    stub = ast.parse((Path(__file__).parents[2] / "ftroute" / "_kernel.pyi").read_text())
    declared = {}
    for node in stub.body:
        match node:
            case ast.ClassDef(name=name, body=[ast.AnnAssign(), *_] as body):
                declared[name] = [line.target.id for line in body]
            case ast.Assign(value=ast.Call(func=ast.Name(id="Enum"), args=[name, members])):
                declared[name.value] = members.value.split()
    actual = {
        name: list(value.__members__ if isinstance(value, enum.EnumType) else value.__slots__)
        for name, value in vars(_kernel).items()
        if isinstance(value, enum.EnumType) or hasattr(value, "__slots__")
    }
    assert declared == actual
    assert "Plan" in actual
