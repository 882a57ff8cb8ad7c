"""Formats that ftroute does not read. Each is refused by name, with advice on what to do."""

import re
from dataclasses import replace
from typing import NamedTuple

from ftroute._errors import TopologyError
from ftroute._readwrite.recognition.dumps import ANY_MAKE, KNOWN_MAKES
from ftroute._readwrite.text.decoding import Text
from ftroute._readwrite.text.documents import members_of, peek_json
from ftroute._readwrite.text.markup import root_tag
from ftroute._readwrite.text.terminal import as_shown
from ftroute._wording import quoted

# Only the start of a file is searched.
_HEAD = 2**16
# A log may hold a router's configuration before its database.
_LOG_HEAD = 2**20
_AS_LINKS = "write its links one to a row, as source,target,weight"
_FROM_THE_LAB = "start the lab and save a router's OSPF or IS-IS database, which ftroute reads"
_FROM_BATFISH = "write its edges one to a row, as local_device,local_port,remote_device,remote_port"


class Foreign(NamedTuple):
    """What a kind of file is called, a pattern that only it has, and what to do with it."""

    name: str
    pattern: str
    advice: str
    extension: str | None = None
    is_table: bool = False

    def refusal(self, text: Text) -> TopologyError:
        return TopologyError(f"{text.origin} is {self.name}; {self.advice}")


def _dumps(rows: list[tuple[str, str, str]]) -> list[Foreign]:
    return [Foreign(f"{name}, which is not read", mark, advice) for name, mark, advice in rows]


_KNOWN_DUMPS = _dumps(KNOWN_MAKES)
_DUMPS = _KNOWN_DUMPS + _dumps(ANY_MAKE)
_FOREIGN = [
    Foreign(
        "a draw.io drawing",
        r"<(?:mxfile|mxGraphModel)\b",
        f"{_AS_LINKS}, or draw it in yEd and save it as GraphML",
    ),
    Foreign(
        "Python source, which is never run to read a topology",
        r"\A#!.*python|^from [\w.]++ import [\w*(]|^import (?:mininet|networkx|os|sys)\b"
        r"|^(?:class|def) \w++ ?\(.*\):|\.add(?:Link|_edge) ?\(",
        "run a Mininet Topo with `ftroute live --custom FILE.py --topo NAME`, "
        "or save a networkx graph with ftroute.save_topology",
        ".py",
    ),
    Foreign(
        "a DIMACS graph",
        r"\A(?:\s++|c(?:[ \t].*+)?\n)*+p[ \t]++[a-z]++[ \t]++[0-9]++[ \t]++[0-9]++[ \t]*+$",
        'keep only its "a" or "e" lines, and give --columns letter,source,target,weight',
    ),
    Foreign(
        "a Rocketfuel .cch map",
        r"^-?[0-9]++ [@=]\S.{0,200}?(?:->|\br[0-9]++ *+$)",
        "give the same network's weights.intra or latencies.intra",
    ),
    *_DUMPS,
    Foreign(
        "a Kathara lab",
        r"""^[ \t]*+\w++\[[0-9]++\] *+= *+["']?\w""",
        f"{_AS_LINKS}: two devices on one collision domain are a link, and more are a LAN",
    ),
    Foreign(
        "a Cisco Modeling Labs (CML) lab",
        r"^ *+(?:- )?node_definition: |<topology [^>]{0,200}cisco\.com/VIRL",
        f"{_FROM_THE_LAB}, or {_AS_LINKS}",
        ".virl",
    ),
    Foreign(
        "an EVE-NG lab",
        r"<lab\s[^>]{0,1000}>(?s:.{0,2000}?)<topology\b",
        f"{_FROM_THE_LAB}, or {_AS_LINKS}",
        ".unl",
    ),
    Foreign(
        "a CORE or IMUNES scenario",
        r"^node n[0-9]++ \{|<scenario\b[^>]{0,1000}>\s*+<(?:networks?|devices|session_\w++)\b",
        f"{_FROM_THE_LAB}, or {_AS_LINKS}",
        ".imn",
    ),
    Foreign(
        "a netlab topology",
        r"\A(?=(?s:.*)^nodes:)(?=(?s:.*)^(?:module|provider|defaults(?:\.\S+)?|addressing):)",
        "`netlab create -p clab` writes a clab.yml, which ftroute reads; or " + _FROM_THE_LAB,
    ),
    Foreign(
        "a table of Batfish's edges",
        r"\A[^\n]{0,20}Interface[^\n]{0,200}Remote_Interface.*+\n.{0,200}\w\[[^\]\n]++\]",
        _FROM_BATFISH,
        is_table=True,
    ),
    Foreign(
        "a TOTEM traffic matrix",
        r"<TrafficMatrixFile\b",
        "write its demands one to a row, as source,target,volume",
    ),
    Foreign("a LEDA graph", r"^LEDA\.GRAPH", "convert it with networkx's read_leda"),
    Foreign("a UCINET DL file", r"(?i:\A\s*+dl[\s,]++n ?= ?[0-9])", "export it as Pajek or GEXF"),
    # Its "# node" lines are comments in an edge list, so only its name gives it away.
    Foreign("an LGL graph", r"(?!)", "convert it to GraphML with igraph", ".lgl"),
]
_COMMENT = re.compile(r"^[ \t]*+(?:#(?!!)|%|//).*+", re.MULTILINE)
_GRAPH_KEY = re.compile('"(?:nodes|edges|source|from|src)"', re.IGNORECASE)
_YAML = re.compile(r"\A\s*+(?:---|[\w-]++:(?: .*+)?\n(?:.*+\n){0,50}? *+(?:- |[\w-]++: *+\n +\S))")


def foreign_kind(text: Text) -> Foreign | None:
    """The first of the kinds above that `text` seems to be."""
    return _first_fit(_FOREIGN, text, _HEAD)


def unread_dump(text: Text) -> Foreign | None:
    """A database in `text` that is not read, even though a reader may have claimed the file."""
    return _first_fit(_KNOWN_DUMPS, text, _LOG_HEAD)


def _first_fit(kinds: list[Foreign], text: Text, length: int) -> Foreign | None:
    shown = as_shown(replace(text, content=text.content[:length]))
    # An edge list's comments may well say what it was made from.
    head = _COMMENT.sub("", shown.content)
    for each in kinds:
        if re.search(each.pattern, head, re.MULTILINE) or text.extension == each.extension:
            return each
    return None


def refuse_foreign_json(text: Text) -> None:
    """Refuse JSON that has nodes and links of another shape."""
    head = text.content[:_HEAD]
    if '"interfaceName"' in head and '"node1"' in head:
        raise TopologyError(f"{text.origin} is Batfish's layer-1 topology; {_FROM_BATFISH}")
    if '"node_definition"' in head and '"interfaces"' in head:
        raise TopologyError(
            f"{text.origin} is a Cisco Modeling Labs (CML) lab; {_FROM_THE_LAB}, or {_AS_LINKS}"
        )
    if not _GRAPH_KEY.search(head) and (dump := _first_fit(_DUMPS, text, _HEAD)):
        raise dump.refusal(text)
    keys = members_of(peek_json(text, "project_id")).keys()
    if keys >= {"project_id", "topology"} and keys.isdisjoint(("links", "edges")):
        raise TopologyError(
            f"{text.origin} is a GNS3 project; {_AS_LINKS}, or convert it to a containerlab file"
        )


def refuse_unknown(text: Text) -> None:
    """Refuse XML or YAML that no reader has claimed, since it is certainly no table."""
    if root := root_tag(text):
        raise TopologyError(
            f"{text.origin}: XML that starts with {quoted(root)} is not GraphML, GEXF or SNDlib; "
            "if it is something else, give --format"
        )
    if text.extension in (".yml", ".yaml") or _YAML.match(_COMMENT.sub("", text.content[:_HEAD])):
        raise TopologyError(
            f'{text.origin}: YAML is read as containerlab writes it, with "nodes" and "links" '
            f'below "topology". For a netlab topology, `netlab create -p clab` writes that; '
            f"otherwise {_AS_LINKS}"
        )
