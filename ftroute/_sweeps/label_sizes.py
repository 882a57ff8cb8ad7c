"""The sizes of a network's labels, as columns of a sweep's row."""

from statistics import fmean

from ftroute._network.build import connectivity_labels
from ftroute._network.network import Network

_KINDS = ("node", "link", "routing")
LABEL_FIGURES: tuple[str, ...] = tuple(
    f"{what}_{kind}_label_bytes" for kind in _KINDS for what in ("mean", "max")
)


def label_figures(network: Network | None) -> dict[str, float | None]:
    """The mean and the largest of each kind of label. All are None without a network.

    Node and link labels are the paper's, on one spanning tree, as `ftroute build` shows them. A
    routing label is what `Network.link_label` gives: a link's labels in all the network's trees.
    """
    figures: dict[str, float | None] = dict.fromkeys(LABEL_FIGURES)
    if network is None:
        return figures
    labels = connectivity_labels(network)
    routing = [len(network.link_label(*link)) for link in network.graph.edges(keys=True)]
    for kind, sizes in zip(
        _KINDS, (labels.node_sizes(), labels.link_sizes(), routing), strict=True
    ):
        if len(sizes):
            figures[f"mean_{kind}_label_bytes"] = fmean(sizes)
            figures[f"max_{kind}_label_bytes"] = max(sizes)
    return figures
