"""`ftroute live`."""

from __future__ import annotations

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
    optional_topology_argument,
    plain,
    print_json,
    print_scenario,
    print_table,
    progress_bar,
    report_options,
    say,
)
from ftroute_controller._frr.config import TIMERS
from ftroute_controller._lab.settings import DATAPATHS, LabSettings
from ftroute_controller._limits import check_node_count
from ftroute_controller._prerequisites import require_lab

if TYPE_CHECKING:
    from ftroute._internal.networks import LinkName

_FAULTS_SHOWN = 5
_DRILL_OPTIONS = ("failures", "kind", "model", "fail", "fail_node", "pairs", "flows", "between")
_LAB_OPTIONS = (
    *("bfd", "datapath", "baseline", "pcap"),
    *("reconverge", "control_delay", "link_rate", "delay"),
)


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
    "--between", nargs=2, metavar="U V", help="The flows' hosts.  [default: most exposed]"
)
@click.option("--kill-controller", is_flag=True, help="Kill the controller before any failure.")
@click.option("--bfd", type=int, metavar="MS", help="BFD's interval.  [default: 100 if needed]")
@click.option("--datapath", type=click.Choice(DATAPATHS), help="[default: user]")
@click.option(
    "--baseline",
    metavar="NAME",
    help="Run another method: <ftroute_controller._control.baselines.BASELINES>;"
    " or FRRouting: <ftroute_controller._frr.config.TIMERS>.",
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
    --custom and --topo name a Mininet Topo.
    """
    custom, topo = options.pop("custom"), options.pop("topo")
    if source.topology:
        _refuse_with("a TOPOLOGY", "custom", "topo")
    elif custom is None and topo is None:
        raise click.UsageError("give a TOPOLOGY, or a Mininet Topo with --custom or --topo")
    if options["baseline"] and "table" in dict(outputs.plots):
        notice("the table plot will be empty, since a baseline's tables are not measured")
    require_lab(options["baseline"] in TIMERS)
    written = [*outputs.paths, *([] if options["pcap"] is None else [options["pcap"]])]
    check_outputs(written, [custom or source.topology])
    lab = {name: options.pop(name) for name in ("kill_controller", *_LAB_OPTIONS)}
    as_json = options.pop("as_json")
    if scenario:
        reading = [name for name in source.reading if name != "encoding"]
        _refuse_with("a scenario", "cli", "seed", *_DRILL_OPTIONS, *reading)
        passed = _scenario(source, lab, outputs, as_json)
    elif cli:
        _refuse_with("--cli", "as_json", "report", "per_packet", "plot", *_DRILL_OPTIONS)
        _prompt(_open(source, custom, topo), **lab)
        passed = True
    else:
        options |= {**lab, "seed": source.seed}
        passed = _drill(_open(source, custom, topo), options, outputs, as_json)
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
    click.echo(plain(stage), err=True)


def _drill(subject: _Subject, options: dict[str, Any], outputs: Outputs, as_json: bool) -> bool:
    from ftroute._internal.networks import Finder
    from ftroute_controller._drills.reporting import live_tables, measured_drill

    network, node = subject.network, Finder(subject.network.graph).node
    if options["between"] and subject.topo is None:
        options["between"] = tuple(map(node, options["between"]))
    ends = [(node(u), node(v)) for u, v in options.pop("fail")]
    result = ftroute_controller.live_drill(
        network,
        failed=[link for u, v in ends for link in _links_between(network, u, v)],
        failed_nodes=list(map(node, options.pop("fail_node"))),
        topo=subject.topo,
        log=_log,
        **options,
    )
    network = result.network or network
    title, tables = f"{subject.title}, live", live_tables(result)
    if as_json:
        print_json(result.summary() | {"parameters": result.parameters})
    else:
        say(f"{title}: " + (options["baseline"] or f"{network.scheme}, f = {network.f}"))
        for table in tables:
            say()
            print_table(table.columns, table.rows, table.title)
    if outputs:
        figures = {"flows": result.plot_flows()} if result.flows else {}
        drill = measured_drill(result, network)
        outputs.write(drill, network, title=title, tables=tables, figures=figures)
    faults = result.faults()
    notice(*faults[:_FAULTS_SHOWN])
    return not faults


def _links_between(network: ftroute.Network, u: Any, v: Any) -> list[LinkName]:
    # With no link between them, the bare ends go on to be refused in the library's words.
    return [(u, v, key) for key in network.graph[u].get(v, ())] or [(u, v)]


def _scenario(source: Source, lab: dict[str, Any], outputs: Outputs, as_json: bool) -> bool:
    from ftroute_controller._drills.scenario import live_network

    outputs.check_plots(scenario=True)
    scenario = ftroute.load_scenario(source.topology, **source.reading)
    check_node_count(len(scenario.graph))
    with progress_bar() as progress:
        network = live_network(scenario, progress, **source.building)
    notice(*scenario.notices, *network.notices)
    result = ftroute_controller.live_scenario(scenario, network, log=_log, **lab)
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
