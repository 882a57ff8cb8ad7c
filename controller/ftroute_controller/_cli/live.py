"""`ftroute live`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import click

import ftroute
import ftroute_controller
from ftroute._internal.commands import (
    Command,
    Outputs,
    Source,
    check_outputs,
    json_option,
    notice,
    notice_once,
    optional_topology_argument,
    plain,
    print_json,
    print_scenario,
    print_table,
    progress_bar,
    report_options,
    say,
    split_commas,
)
from ftroute_controller._drills.methods import OURS, method_names, pcap_of
from ftroute_controller._frr.config import TIMERS
from ftroute_controller._lab.settings import DATAPATHS, LabSettings
from ftroute_controller._limits import check_node_count
from ftroute_controller._prerequisites import require_lab

if TYPE_CHECKING:
    from ftroute._internal.networks import Demands, LinkName
    from ftroute_controller import LiveComparison, LiveDrill

_FAULTS_SHOWN = 5
_DRILL_OPTIONS = (
    *("failures", "kind", "model", "fail", "fail_node", "pairs"),
    *("flows", "between", "demands", "repeat"),
)
_LAB_OPTIONS = ("bfd", "datapath", "pcap", "reconverge", "control_delay", "link_rate", "delay")


class _LiveCommand(Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A TOPOLOGY that is a scenario file also becomes the parameter `scenario`."""
        rest = super().parse_args(ctx, args)
        topology = ctx.params.get("topology") or ""
        ctx.params["scenario"] = topology if topology.lower().endswith(".toml") else None
        return rest


@click.command(cls=_LiveCommand)
@report_options
@optional_topology_argument
@click.option("--custom", metavar="FILE.py", help="Run this file for its Mininet Topo, as mn does.")
@click.option("--topo", metavar="NAME[,ARG...]", help="A Topo of that file, or one of Mininet's.")
@click.option("--failures", type=int, help="Failures to draw.  [default: f links, or 1 switch]")
@click.option(
    "--kind",
    default="carrier",
    metavar="NAME",
    show_default=True,
    help="One of <ftroute_controller._drills.failures.KINDS>.",
)
@click.option("--model", default="path-hitting", help="How links are drawn, as for drill.")
@click.option("--fail", nargs=2, multiple=True, metavar="U V", help="Fail the links from U to V.")
@click.option("--fail-node", multiple=True, metavar="NODE", help="Fail a whole switch.")
@click.option("--pairs", type=int, help="Pairs of hosts to ping.  [default: all]")
@click.option(
    "--flow",
    "flows",
    multiple=True,
    metavar="tcp|udp[:RATE]",
    help="Run a flow through the failures too, and plot it.  [default rate: udp:10M]",
)
@click.option(
    "--between",
    nargs=2,
    multiple=True,
    metavar="U V",
    help="The flows' hosts. It may be repeated.  [default: most exposed]",
)
@click.option(
    "--demands",
    metavar="FILE",
    help="A traffic matrix whose pairs share each flow's rate; or uniform for all pairs, or"
    " topology for the topology's own.",
)
@click.option(
    "--repeat",
    type=int,
    default=1,
    metavar="N",
    help="Time the failures and flows N times, and give 95% intervals.",
)
@click.option("--kill-controller", is_flag=True, help="Kill the controller before any failure.")
@click.option("--bfd", type=int, metavar="MS", help="BFD's interval.  [default: 100 if needed]")
@click.option("--datapath", type=click.Choice(DATAPATHS), help="[default: user]")
@click.option(
    "--baseline",
    multiple=True,
    metavar="NAME,...",
    help="Run another method: <ftroute_controller._control.baselines.BASELINES>;"
    " or FRRouting: <ftroute_controller._frr.config.TIMERS>. Several, of which ftroute may be one,"
    " are compared with ftroute.",
)
@click.option(
    "--reconverge",
    type=float,
    metavar="SECONDS",
    help="Build afresh once a change lasts this long.",
)
@click.option(
    "--control-delay",
    type=float,
    default=0,
    metavar="MS",
    help="Delay to the controller, each way.",
)
@click.option(
    "--link-rate", metavar="RATE", help="Such as 10M, or none.  [default: each link's capacity]"
)
@click.option(
    "--delay",
    metavar="TIME|auto",
    help="What each link takes, each way, such as 5ms. auto takes the file's.  [default: none]",
)
@click.option("--pcap", metavar="FILE", help="Save every frame between switches, as pcapng.")
@click.option("--cli", is_flag=True, help="Open Mininet's prompt instead of running a drill.")
@json_option
def live(source: Source, scenario: str | None, cli: bool, outputs: Outputs, **options: Any) -> None:
    """Run a drill on Mininet and Open vSwitch, with real pings. Needs root.

    TOPOLOGY may also be a scenario's .toml file, which is then played in real time. In its place,
    --custom and --topo name a Mininet Topo. A drill's --plot can also be of pings, or of flows.
    """
    custom, topo = options.pop("custom"), options.pop("topo")
    if source.topology:
        _refuse_with("a TOPOLOGY", "custom", "topo")
    elif custom is None and topo is None:
        raise click.UsageError("give a TOPOLOGY, or a Mininet Topo with --custom or --topo")
    names = split_commas(options.pop("baseline"))
    require_lab(any(name in TIMERS for name in names))
    methods = method_names(names) if len(names) > 1 else []
    baseline = names[0] if len(names) == 1 and names != [OURS] else None
    if baseline and "table" in dict(outputs.plots):
        notice("the table plot will be empty, since a baseline's tables are not measured")
    pcap = options["pcap"]
    captures = [] if pcap is None else [pcap_of(pcap, name) for name in methods] or [pcap]
    check_outputs([*outputs.paths, *captures], [custom or source.topology, options["demands"]])
    lab = {name: options.pop(name) for name in ("kill_controller", *_LAB_OPTIONS)}
    lab |= {"baselines": methods} if methods else {"baseline": baseline}
    as_json = options.pop("as_json")
    if scenario:
        reading = [name for name in source.reading if name != "encoding"]
        _refuse_with("a scenario", "cli", "seed", *_DRILL_OPTIONS, *reading)
        passed = _scenario(source, lab, outputs, as_json)
    elif cli:
        _refuse_with("--cli", "as_json", "report", "per_packet", "plot", *_DRILL_OPTIONS)
        if methods:
            raise click.UsageError("--cli opens one lab, so it takes one --baseline")
        _prompt(_open(source, custom, topo), **lab)
        passed = True
    else:
        options |= {**lab, "seed": source.seed}
        subject = _open(source, custom, topo)
        options["demands"] = _demands(options["demands"], subject, source)
        passed = _drill(subject, options, outputs, as_json)
    if not passed:
        raise SystemExit(1)


class _Subject(NamedTuple):
    """What is to run: the network, the Mininet `Topo` if it comes from one, and its name."""

    network: ftroute.Network
    topo: Any
    title: str


def _open(source: Source, custom: str | None, name: str | None) -> _Subject:
    from ftroute_controller._plan.fabric import hosts_in

    if source.topology:
        hosts_in(source.graph)
        return _Subject(source.network, None, source.topology)
    topo, title = ftroute_controller.load_topo(custom, name), name or custom or ""
    graph = ftroute_controller.topo_graph(topo)
    graph.name = title
    return _Subject(ftroute.build_network(graph, seed=source.seed, **source.building), topo, title)


def _refuse_with(mode: str, *names: str) -> None:
    """Refuse options that would be ignored."""
    context = click.get_current_context()
    for option in context.command.params:
        given = context.get_parameter_source(option.name or "")
        if option.name in names and given is click.core.ParameterSource.COMMANDLINE:
            raise click.UsageError(f"{option.opts[0]} does not apply with {mode}")


def _log(stage: str) -> None:
    """A notice may come from each method's lab, and again with the result."""
    if stage.startswith("notice: "):
        notice_once(stage.removeprefix("notice: "))
    else:
        click.echo(plain(stage), err=True)


def _demands(path: str | None, subject: _Subject, source: Source) -> Demands | str | None:
    if path is None or path in ("uniform", "topology"):
        return path
    graph = subject.network.graph
    if subject.topo:
        graph = graph.copy()
        graph.add_nodes_from(subject.topo.hosts(), kind="host")
    return ftroute.load_demands(path, graph, on_notice=notice, **source.side_reading)


def _drill(subject: _Subject, options: dict[str, Any], outputs: Outputs, as_json: bool) -> bool:
    from ftroute._internal.networks import Finder
    from ftroute_controller._drills.reporting import comparison_tables, live_tables, notes_table

    network, node = subject.network, Finder(subject.network.graph).node
    if subject.topo is None:
        options["between"] = [(node(u), node(v)) for u, v in options["between"]]
    ends = [(node(u), node(v)) for u, v in options.pop("fail")]
    options |= {
        "between": options["between"] or None,
        "failed": [link for u, v in ends for link in _links_between(network, u, v)],
        "failed_nodes": list(map(node, options.pop("fail_node"))),
    }
    result: LiveDrill | LiveComparison
    if "baselines" in options:
        result = ftroute_controller.compare_live(network, topo=subject.topo, log=_log, **options)
        first, tables, summary = result[OURS], comparison_tables(result), result.summary()
    else:
        result = ftroute_controller.live_drill(network, topo=subject.topo, log=_log, **options)
        first, tables = result, live_tables(result)
        summary = result.summary() | {"parameters": result.parameters}
    title = f"{subject.title}, live"
    if as_json:
        print_json(summary)
    else:
        say(f"{title}: {_heading(first, options.get('baselines', [])[1:])}")
        for table in tables:
            say()
            print_table(table.columns, table.rows, table.title)
            if table.note:
                say(table.note)
    if outputs:
        tables.append(notes_table(first, summary["notices"]))
        _write(outputs, result, first, title, tables)
    faults = result.faults()
    notice(*faults[:_FAULTS_SHOWN])
    return not faults


def _heading(first: LiveDrill, rivals: list[str]) -> str:
    from ftroute_controller._drills.results import delay_in_words

    given = first.parameters
    words = given["baseline"] or f"{given['scheme']}, f = {given['f']}"
    if rivals:
        words = f"{OURS} ({words}) beside {', '.join(rivals)}"
    return "; ".join(filter(None, [words, delay_in_words(given)]))


def _write(
    outputs: Outputs,
    result: LiveDrill | LiveComparison,
    first: LiveDrill,
    title: str,
    tables: list[ftroute.Table],
) -> None:
    from ftroute_controller._drills.reporting import measured_drill

    network = first.network
    assert network
    figures = {"flows": result.plot_flows()} if first.flows else {}
    if first.failures or "pings" in dict(outputs.plots):
        figures["pings"] = result.plot_pings()
    drills: Any
    if isinstance(result, dict):
        drills = {name: measured_drill(drill, network) for name, drill in result.items()}
    else:
        drills = measured_drill(result, network)
        if not result.flows:
            # One method's plot is of stretch, as any drill's is.
            outputs = replace(outputs, plots=tuple((x or "stretch", y) for x, y in outputs.plots))
    outputs.write(drills, network, title=title, tables=tables, figures=figures)


def _links_between(network: ftroute.Network, u: Any, v: Any) -> list[LinkName]:
    # With no link between them, the bare ends go on to be refused in the library's words.
    return [(u, v, key) for key in network.graph[u].get(v, ())] or [(u, v)]


def _scenario(source: Source, lab: dict[str, Any], outputs: Outputs, as_json: bool) -> bool:
    from ftroute_controller._drills.scenario import live_network

    outputs.check_plots(scenario=True, several="baselines" in lab)
    scenario = ftroute.load_scenario(source.topology, **source.reading)
    check_node_count(len(scenario.graph))
    with progress_bar() as progress:
        network = live_network(scenario, progress, **source.building)
    notice_once(*scenario.notices, *network.notices)
    result: ftroute.ScenarioResult | ftroute.ScenarioComparison
    if "baselines" in lab:
        result = ftroute_controller.compare_live_scenario(
            scenario, network=network, log=_log, **lab
        )
    else:
        result = ftroute_controller.live_scenario(scenario, network, log=_log, **lab)
    if lab["delay"] and not as_json:
        say(f"{scenario.title}, live, with --delay {lab['delay']}")
        say()
    print_scenario(result, as_json)
    outputs.write(result, network, title=f"{scenario.title}, live")
    return result.passed


def _prompt(subject: _Subject, link_rate: str | None, delay: str | None, **settings: Any) -> None:
    from ftroute_controller._lab.lab import Lab
    from ftroute_controller._lab.launch import blueprint_for, run_lab
    from ftroute_controller._lab.prompt import open_prompt

    def converse(lab: Lab) -> None:
        if lab.settings.kill_controller:
            lab.kill_controller()
        _log("ready: `names` lists the nodes; try `path h1 h2`, `link s1 s2 down` and `pingall`")
        open_prompt(lab)

    checked = LabSettings(**settings)
    blueprint = blueprint_for(subject.network, subject.topo, link_rate, delay)
    run_lab(blueprint, converse, checked, _log, interactive=True)
