"""One row for each packet, as CSV or JSON."""

import itertools
import os
from pathlib import Path

from ftroute import __version__
from ftroute._errors import ParameterError
from ftroute._files import write_atomically
from ftroute._reports.results import PacketResults, ScenarioResults, named_drills, named_scenarios
from ftroute._results.cells import to_bytes, to_csv, to_json
from ftroute._results.table import records_of

FORMAT_VERSION = 1


def write_packets(results: PacketResults, path: str | os.PathLike[str]) -> None:
    """Write one row for each packet, with ftroute's version, the parameters and the seed.

    Parameters
    ----------
    results
        What `drill`, `compare`, `run_scenario` or `compare_scenario` returned.
    path
        A file whose name ends in .csv or .json. The guide lists the columns.

    Examples
    --------
    >>> import ftroute
    >>> network = ftroute.build_network(ftroute.load_topology("torus:4x4"))
    >>> ftroute.write_packets(ftroute.drill(network, packets=10), "packets.csv")
    """
    kind = table_format(path)
    named = (
        named_scenarios(results) if isinstance(results, ScenarioResults) else named_drills(results)
    )
    runs = {name: (x.parameters, x.summary(), records_of(x)) for name, x in named.items()}
    if kind == "json":
        schemes = {
            name: {"parameters": parameters, "summary": summary, "packets": list(rows)}
            for name, (parameters, summary, rows) in runs.items()
        }
        stamp = {"format": "ftroute-packets", "format_version": FORMAT_VERSION}
        text = to_json({**stamp, "version": __version__, "schemes": schemes}) + "\n"
    else:
        table = (
            {"scheme": name, **row, "format_version": FORMAT_VERSION, "version": __version__}
            | {key: value for key, value in parameters.items() if key not in (*row, "scheme")}
            for name, (parameters, _, rows) in runs.items()
            for row in rows
        )
        first = list(itertools.islice(table, 1))
        names = itertools.chain(*first, *(parameters for parameters, _, _ in runs.values()))
        text = to_csv(list(dict.fromkeys(names)), itertools.chain(first, table))
    write_atomically(path, to_bytes(text))


def table_format(path: str | os.PathLike[str]) -> str:
    """Either "csv" or "json", from the name of a file."""
    kind = Path(path).suffix.lower()[1:]
    if kind not in ("csv", "json"):
        raise ParameterError(f"{os.fspath(path)}: the name must end in .csv or .json")
    return kind
