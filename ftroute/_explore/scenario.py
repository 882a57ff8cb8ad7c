"""What is on the map, as a scenario file."""

import json
from collections.abc import Mapping
from typing import Any

from ftroute._errors import ParameterError
from ftroute._explore.choice import Choice
from ftroute._network.network import Network
from ftroute._network.router import engine_of
from ftroute._scenarios.read import VERSION


def scenario_text(
    network: Network, topology: str, reading: Mapping[str, Any], choice: Choice
) -> str:
    """A scenario in which the chosen pair's flow runs for 2 s, and the failures come at 1 s."""
    if choice.source == choice.target:
        raise ParameterError("a scenario's flow needs two different nodes")
    flow: dict[str, Any] = {"source": str(choice.source), "target": str(choice.target)}
    flow["forbid"] = [list(map(str, link)) for link in choice.forbidden] or None
    flow["forbid_nodes"] = list(map(str, choice.forbidden_nodes)) or None
    settings = dict(engine_of(network).settings)
    if isinstance(network.landmarks, list):
        settings["landmarks"] = list(map(str, network.landmarks))
    tables: list[tuple[str, Mapping[str, Any]]] = [
        ("", {"version": VERSION, "topology": topology, "duration": "2s"}),
        ("[reading]", reading),
        ("[network]", settings),
        ("[[flow]]", flow),
        *(("[[event]]", {"at": "1s", "fail": list(map(str, link))}) for link in choice.failed),
        *(("[[event]]", {"at": "1s", "fail_node": str(node)}) for node in choice.failed_nodes),
    ]
    return "\n".join(_table(*table) for table in tables if table[1]).lstrip()


def _table(heading: str, values: Mapping[str, Any]) -> str:
    # TOML spells text, numbers and lists as JSON does, but for the character DEL.
    spelt = {key: json.dumps(x, ensure_ascii=False) for key, x in values.items() if x is not None}
    lines = [f"{key} = {text}".replace("\x7f", "\\u007f") for key, text in spelt.items()]
    return "\n".join([heading, *lines, ""])
