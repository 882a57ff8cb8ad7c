"""Give each node a name of its own that can be typed. No two nodes ever merge."""

from collections import Counter
from collections.abc import Mapping

from ftroute._limits import MAX_NAME_LENGTH, check_limit
from ftroute._notation.spelling import likeness, tidy
from ftroute._readwrite.draft import Draft, Listing
from ftroute._wording import counted, examples, quoted


def tell_of_lookalikes(draft: Draft) -> None:
    """Tell of names that are almost the same, since in an edge list a typo makes a new node."""
    first: dict[str, str] = {}
    twins = [node for node in draft.nodes if first.setdefault(likeness(node), node) != node]
    if twins:
        draft.notices.append(
            f"kept {counted(len(twins), 'node')} apart from another of almost the same name, "
            f"such as {examples([first[likeness(twins[0])], twins[0]])}"
        )


def between(link: Listing, names: Mapping[str, str]) -> str:
    """A link's ends, for a message."""
    return " - ".join(quoted(names[end]) for end in link[:2])


def check_name(draft: Draft, name: str) -> None:
    """Refuse a name that is too long. A default label would be copied to every node."""
    check_limit(draft.origin, len(name), MAX_NAME_LENGTH, "characters in a node's name")


def _take_label(draft: Draft, node: str) -> str:
    """The label that a reader found, or else the attribute that is named like one."""
    if label := tidy(draft.labels.get(node, "")):
        return label
    attributes = draft.nodes[node]
    for name in ("label", "Label", "LABEL", "name", "Name", "NAME") if attributes else ():
        if label := tidy(str(attributes.pop(name, ""))):
            check_name(draft, label)
            draft.labels[node] = label
            return label
    return ""


def name_nodes(draft: Draft) -> dict[str, str]:
    """Map IDs to names: the label if no other node has it, else label@ID; the ID if unlabelled."""
    labels = {node: label for node in draft.nodes if (label := _take_label(draft, node))}
    names = {node: labels.get(node) or tidy(node) or "node" for node in draft.nodes}
    check_name(draft, max(names.values(), key=len, default=""))

    uses = Counter(names.values())
    clashing = [node for node, name in names.items() if uses[name] > 1]
    for node in clashing:
        stem = f"{names[node]}@{tidy(node)}"
        names[node] = stem
        while names[node] in uses:
            uses[stem] += 1
            names[node] = f"{stem}.{uses[stem]}"
        uses[names[node]] = 1

    if clashing:
        draft.notices.append(
            f"{counted(len(clashing), 'node')} share a label with another; they stay apart, "
            f"named label@ID: {examples(names[node] for node in clashing)}"
        )
    if labels and (bare := [names[node] for node in draft.nodes if node not in labels]):
        draft.notices.append(
            f"named {counted(len(bare), 'node')} with no label by ID: {examples(bare)}"
        )
    return names
