"""One cell of the table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measurement:
    """One row's figures, for one graph, f and number of failures."""

    row: str
    deterministic: bool
    nodes: int
    links: int
    f: int
    failures: int
    label_bytes: int
    """The largest link label."""
    mean_label_bytes: float
    build_seconds: float
    query_microseconds: float
    queries: int
    cut_off: int
    """How many queries' true answer was no."""
    wrong: int
    """How many answers were wrong or refused."""
