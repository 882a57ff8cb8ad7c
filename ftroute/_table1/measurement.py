"""One cell of the table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measurement:
    """One row's figures, for one graph, f and number of failures."""

    row: str
    """The name of the table's row, which is one way of building labels."""
    deterministic: bool
    """Whether that way uses no random choices."""
    nodes: int
    """How many nodes the graph has."""
    links: int
    """How many links it has."""
    f: int
    """The most failed links that the labels were built for."""
    failures: int
    """How many links fail in each query."""
    label_bytes: int
    """The size of the largest label of a link."""
    mean_label_bytes: float
    """The mean size of a link's label."""
    build_seconds: float
    """The processor time that the build took."""
    query_microseconds: float
    """The mean processor time of one query."""
    queries: int
    """How many queries were asked."""
    cut_off: int
    """How many queries' true answer was no."""
    wrong: int
    """How many answers were wrong or refused."""
