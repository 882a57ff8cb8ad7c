"""SNDlib's XML format."""

from ftroute._readwrite.draft import Draft
from ftroute._readwrite.formats.sndlib import add_link, finish
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.markup import Element, check_graph_size, required, root_tag, stream


def matches(text: Text) -> bool:
    return root_tag(text) == "network"


def read(text: Text, draft: Draft) -> None:
    check_graph_size(text, "link")

    def ends(element: Element) -> tuple[str, str]:
        source, target = element.text_of("source"), element.text_of("target")
        if not source or not target:
            raise draft.error(element.line, f"this <{element.tag}> needs <source> and <target>")
        return source, target

    def node(element: Element) -> None:
        position = element.text_of("x"), element.text_of("y")
        draft.declare_node(required(draft, element, "id").strip(), {"pos": position}, element.line)

    def nodes(element: Element) -> None:
        draft.geographic = element.attributes.get("coordinatesType") != "pixel"

    def link(element: Element) -> None:
        installed = next(element.find("preInstalledModule"), None)
        module = next(element.find("addModule"), None)
        fields = {
            "capacity": installed.text_of("capacity") if installed else "",
            "capacity_cost": installed.text_of("cost") if installed else "",
            "routing_cost": element.text_of("routingCost") or "0",
            "setup_cost": element.text_of("setupCost"),
            "module_capacity": module.text_of("capacity") if module else "",
        }
        given = {name: value for name, value in fields.items() if value}
        add_link(draft, *ends(element), given, element.line)

    def demand(element: Element) -> None:
        draft.add_demand(*ends(element), element.text_of("demandValue"), element.line)

    metas: list[Element] = []
    stream(
        text, {"meta": metas.append, "node": node, "nodes": nodes, "link": link, "demand": demand}
    )
    finish(draft, metas[0].text_of("unit") if metas else "")
