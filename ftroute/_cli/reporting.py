"""`--report`, `--per-packet` and `--plot`, for the commands that take them."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

import ftroute
from ftroute._cli.help import Decorator, output_option
from ftroute._cli.options import with_options
from ftroute._cli.output import notice, printed_last
from ftroute._errors import FileError, ParameterError

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure


_INPUTS = ("topology", "file", "scenario", "demands", "fail_file", "forbid_file")
_OPTIONS = [
    output_option("--report", metavar="FILE.html", help="Write a page that works offline."),
    output_option(
        "--per-packet",
        multiple=True,
        metavar="FILE",
        help="Write each packet, as .csv or .json.",
    ),
    output_option(
        "--plot",
        multiple=True,
        metavar="[KIND=]FILE",
        help="Draw a .svg, .pdf or .png. A drill's KIND is one of"
        " <ftroute._reports.drill_plots.DRILL_PLOTS>, and a scenario's one of"
        " <ftroute._reports.plots.SCENARIO_PLOTS>.",
    ),
]


@dataclass(frozen=True)
class Outputs:
    """The files that the user asked for. It is false if there are none."""

    report: str | None
    packets: tuple[str, ...]
    plots: tuple[tuple[str | None, str], ...]

    @property
    def paths(self) -> list[str]:
        report = [] if self.report is None else [self.report]
        return [*self.packets, *(path for _, path in self.plots), *report]

    def __bool__(self) -> bool:
        return bool(self.paths)

    def check_plots(
        self,
        *,
        scenario: bool,
        flows: bool = False,
        pings: bool = False,
        several: bool = False,
        timer: bool = False,
    ) -> None:
        """Refuse the kinds of plot that this command's results will not give."""
        for kind in filter(None, (kind for kind, _ in self.plots)):
            from ftroute._reports.plots import SCENARIO_PLOTS

            if kind == "flows" and not flows:
                raise ParameterError("only a live drill with --flow has a flows plot")
            if kind == "pings" and not pings:
                raise ParameterError("only a live drill with failures has a pings plot")
            if (kind in SCENARIO_PLOTS) != scenario:
                raise ParameterError(f"a {'scenario' if scenario else 'drill'} has no {kind} plot")
            if (kind == "timer") != timer:
                wanted = (
                    "one value of each timer" if timer else "several values, as in --spf 5ms,1s"
                )
                raise ParameterError(f"the {kind} plot needs {wanted}")
            if kind == "timeline" and several:
                raise ParameterError("the timeline is of one --scheme; loss compares several")

    def write(
        self,
        results: Any,
        network: ftroute.Router | nx.Graph[Any],
        *,
        title: str | None = None,
        tables: Iterable[ftroute.Table] = (),
        figures: Mapping[str, Figure] | None = None,
    ) -> None:
        """Write every file. The arguments are `write_report`'s, with `figures` keyed by plot kind.

        A --plot that names no kind gets the first of `figures`, if there are any.
        """
        figures = figures or {}
        for path in self.packets:
            ftroute.write_packets(results, path)
        if self.report:
            titled = {kind.capitalize(): figure for kind, figure in figures.items()}
            ftroute.write_report(
                results, self.report, network, title=title, tables=tables, figures=titled
            )
        for kind, path in self.plots:
            if figure := figures.get(kind or next(iter(figures), "")):
                from ftroute._reports.figures import save_figure

                save_figure(figure, path, dpi=200)
            else:
                ftroute.write_plot(results, path, kind)
        if self:
            notice(f"wrote {', '.join(self.paths)}")


def page_option(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add `--report` alone."""
    return report_options(function, _OPTIONS[:1])


def report_options(
    function: Callable[..., Any], options: Sequence[Decorator] = _OPTIONS
) -> Callable[..., Any]:
    """Add the options. The command gets `outputs`, an `Outputs` whose paths have been checked."""

    @with_options(options)
    @functools.wraps(function)
    def command(
        *arguments: Any,
        report: str | None,
        per_packet: tuple[str, ...] = (),
        plot: tuple[str, ...] = (),
        **rest: Any,
    ) -> Any:
        outputs = Outputs(report, per_packet, tuple(map(_plot, plot)))
        if report is not None and not report.lower().endswith((".html", ".htm")):
            raise ParameterError(f"{report}: a report's name must end in .html")
        if per_packet:
            from ftroute._reports.packets import table_format

            for path in per_packet:
                table_format(path)
        given = click.get_current_context().params
        check_outputs(outputs.paths, map(given.get, _INPUTS))
        if not given.get("file") and not given.get("scenario"):
            is_live = "flows" in given
            outputs.check_plots(
                scenario=False,
                flows=is_live and bool(given["flows"] or given["demands"]),
                pings=is_live
                and bool(given["failures"] != 0 or given["fail"] or given["fail_node"]),
            )
        with printed_last() if outputs else nullcontext():
            return function(*arguments, outputs=outputs, **rest)

    return command


def _plot(word: str) -> tuple[str | None, str]:
    from ftroute._reports.drill_plots import DRILL_PLOTS
    from ftroute._reports.plots import SCENARIO_PLOTS

    return kind_and_path(word, {**DRILL_PLOTS, **SCENARIO_PLOTS, "flows": None, "pings": None})


def kind_and_path(word: str, kinds: Mapping[str, object]) -> tuple[str | None, str]:
    """Split the [KIND=]FILE of --plot, and check both parts."""
    from ftroute._arguments import look_up
    from ftroute._reports.figures import plot_format

    kind, equals, path = word.partition("=")
    plot_format(word)
    if not equals or not (kind.replace("_", "").isalpha() or kind in kinds):
        return None, word
    look_up("plot", kind, kinds)
    return kind, path


def check_outputs(paths: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Before any long work, refuse a path that cannot be written or is an input. Skip a None."""
    taken = {os.path.realpath(x): "it is an input" for x in inputs if x and os.path.isfile(x)}
    for path in (x for x in paths if x is not None):
        target = os.path.realpath(path)
        fault = taken.get(target)
        if os.path.isdir(target):
            fault = "it is a folder"
        elif not os.path.isdir(os.path.dirname(target)):
            fault = "its folder does not exist"
        elif not os.access(os.path.dirname(target), os.W_OK):
            fault = "its folder is not writable"
        if fault:
            raise FileError(f"cannot write {path}: {fault}")
        taken[target] = "it is named twice"
