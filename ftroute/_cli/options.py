"""The options that commands share, and `Source`, which reads and builds what they name."""

from __future__ import annotations

import functools
import logging
import os
import re
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import click

import ftroute
from ftroute._cli.help import ANY_ROUTER, Decorator, building_option, output_option
from ftroute._cli.output import notice, notice_once, progress_bar
from ftroute._cli.reading import READER_KEYWORDS, READER_OPTIONS, TABLE_KEYWORDS
from ftroute._errors import ParameterError
from ftroute._network.settings import SETTINGS

if TYPE_CHECKING:
    import networkx as nx

    from ftroute._graph.selection import Finder


def _budget(context: click.Context, option: click.Parameter, given: str | None) -> int | str | None:
    if given is None or given.lower() == "all":
        return given and "all"
    number: int = click.INT(given, option, context)
    return number


def _count(context: click.Context, option: click.Parameter, given: str | None) -> int | None:
    try:
        return None if given is None else int(given)
    except ValueError:
        raise click.BadParameter(
            f"{given!r} is not a valid integer. To name the nodes, use a scenario's [network], or"
            " save a network that ftroute.build_network has built with them."
        ) from None


BUILD_KEYWORDS = tuple(name for name in SETTINGS if name != "seed")
"""The build settings but the seed, which also draws generated topologies and failures."""

# Programs written for the first release may give these to any command that takes a TOPOLOGY.
_ONCE_COMMON = ("f", "k", "scheme", "hierarchy", "landmarks")


def flag(name: str) -> str:
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def build_help(name: str) -> str:
    setting = SETTINGS[name]
    choices = f"One of <{setting.registry}>. " if setting.registry else ""
    default = "" if setting.default is None else f"  [default: {setting.default}]"
    return choices + setting.help + default


def _build_option(name: str, used: Container[str]) -> Decorator:
    details: dict[str, Any] = {"help": build_help(name), "metavar": "NAME"}
    if name == "f":
        details |= {"metavar": "N" if "scheme" in used else "N|all", "callback": _budget}
    elif SETTINGS[name].takes_nodes:
        details |= {"metavar": "N", "callback": _count}
    elif not SETTINGS[name].registry:
        details |= {"metavar": "N", "type": int}
    return building_option(flag(name), name, hidden=name not in used, **details)


def build_options(
    used: Container[str] = BUILD_KEYWORDS, scheme: Decorator | None = None
) -> list[Decorator]:
    """An option for each build setting in `used`. `scheme` replaces the usual --scheme."""
    return [
        scheme if scheme and name == "scheme" else _build_option(name, used)
        for name in BUILD_KEYWORDS
        if name in used or name in _ONCE_COMMON
    ]


def router_option(default: str = "cover") -> Decorator:
    """A --scheme that also takes a rival, or a user's own router."""
    words = f"One of {ANY_ROUTER}.  [default: {default}]"
    return building_option("--scheme", metavar="NAME", help=words)


def without_unset(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


_MOST_IN_A_RANGE = 100_000


def split_commas(words: tuple[str, ...]) -> list[str]:
    return [item.strip() for word in words for item in word.split(",")]


def numbers_in(option: str, words: tuple[str, ...]) -> list[int]:
    numbers: list[int] = []
    for item in split_commas(words):
        found = re.fullmatch(r"([-+]?[0-9](?:_?[0-9]){0,40})(?:-([0-9]{1,40}))?", item)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (1, 0)
        if not 0 <= last - first < _MOST_IN_A_RANGE:
            raise ParameterError(
                f"{option} takes whole numbers, such as 1,2,3 or 1-3; not {item!r}"
            )
        numbers += range(first, last + 1)
    return numbers


def say_unused(names: Iterable[str], why: str) -> None:
    """Give notice that options are ignored. Old scripts pass them, so they cannot be refused."""
    for name in names:
        notice(f"{flag(name)} has no effect {why}; leave it out")


json_option = output_option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
seed_option = building_option("--seed", type=int, default=0, help=build_help("seed"))
jobs_option = click.option(
    "-j", "--jobs", type=int, help="Processes to use.  [default: one to a core]"
)
no_limit_option = click.option(
    "--no-limit",
    "limit",
    is_flag=True,
    callback=lambda context, option, given: not given,
    help="Run even if it is estimated to take hours.",
)


def _quiet_dask(context: click.Context, option: click.Parameter, given: str | None) -> str | None:
    # Dask logs a traceback when it loses its scheduler, which commands report in one line.
    logging.getLogger("distributed.client").disabled = True
    return given


scheduler_option = click.option(
    "--scheduler",
    metavar="ADDRESS",
    callback=_quiet_dask,
    help="Run on a Dask cluster: tcp://HOST:8786.",
)


def with_options(options: Iterable[Decorator]) -> Decorator:
    """Apply several option decorators, keeping their order in `--help`."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(list(options)):
            function = option(function)
        return function

    return decorate


@dataclass(frozen=True)
class Source:
    """TOPOLOGY, with the user's options for reading and building it. It is read only once."""

    topology: str
    seed: int
    reading: Mapping[str, Any]
    building: Mapping[str, Any]
    side_reading: Mapping[str, Any] = field(default_factory=dict)
    """Reading options that apply to a traffic matrix or file of sets, if TOPOLOGY is not text."""

    @cached_property
    def saved(self) -> ftroute.Network | None:
        """The network in TOPOLOGY, if that is a saved one."""
        from ftroute._network.storage import is_saved_network

        if not is_saved_network(self.topology):
            return None
        for name in self.reading:
            raise ParameterError(
                f"--{name} does not apply to {self.topology}, which is built already"
            )
        return ftroute.load_network(self.topology)

    @cached_property
    def graph(self) -> nx.MultiGraph[Any]:
        """The topology. Reading it prints its notices."""
        if self.saved:
            return self.saved.graph
        graph = ftroute.load_topology(self.topology, seed=self.seed, **self.reading)
        notice_once(*graph.graph.get("notices", ()))
        return graph

    def settings(self, *names: str) -> dict[str, Any]:
        """The values of the named build settings that the user, or else a saved network, sets."""
        kept = {name: getattr(self.saved, name) for name in names} if self.saved else {}
        return kept | {name: self.building[name] for name in names if name in self.building}

    @property
    def shared_settings(self) -> dict[str, Any]:
        """Every build setting that is set, but the scheme."""
        return self.settings(*(name for name in BUILD_KEYWORDS if name != "scheme"))

    @cached_property
    def network(self) -> ftroute.Network:
        """The saved network if the options agree with it, and otherwise a new one."""
        return self.network_for(routers=False)

    def network_for(self, *, routers: bool, **overruling: Any) -> ftroute.Network:
        """As `network`. With `routers`, it must go round failed routers and forbidden sets."""
        from ftroute._network.router import caveats_of, engine_of

        graph, settings = self.graph, self.settings(*BUILD_KEYWORDS) | overruling
        if self.saved:
            saved = engine_of(self.saved)
            if saved.stands_for(settings, routers or "protect" in self.building):
                notice_once(*caveats_of(self.saved))
                return self.saved
            is_old = saved.stands_for(settings, routers=False)
            why = "has an earlier release's tables" if is_old else "was built with other options"
            notice(f"{self.topology} {why}, so it is built afresh")
        with progress_bar() as progress:
            network = ftroute.build_network(graph, seed=self.seed, progress=progress, **settings)
        notice_once(*network.notices)
        return network

    def router(self, scheme: str | None = None, *, routers: bool) -> ftroute.Router:
        """One of ftroute's schemes, a rival or a user's, with the other options as given."""
        from ftroute._network.router import caveats_of
        from ftroute._tables.schemes import SCHEMES

        if scheme is None:
            scheme = self.settings("scheme").get("scheme", "cover")
            self.refuse_unused([scheme])
        if scheme in SCHEMES:
            return self.network_for(routers=routers, scheme=scheme)
        router = ftroute.build_router(scheme, self.graph, seed=self.seed, **self.shared_settings)
        notice_once(*caveats_of(router))
        return router

    def unused_by(self, schemes: Iterable[str]) -> list[str]:
        """The building options that were given, and that none of these schemes takes."""
        from ftroute._rivals import settings_taken

        taken = {"scheme", "f"}.union(*map(settings_taken, schemes))
        return [name for name in self.building if name not in taken]

    def refuse_unused(self, schemes: list[str]) -> None:
        for name in self.unused_by(schemes):
            raise click.UsageError(f"{flag(name)} does not apply to {' or '.join(schemes)}")

    @property
    def encoding(self) -> str | None:
        """The encoding in which to read a file of sets."""
        return {**self.reading, **self.side_reading}.get("encoding")

    @cached_property
    def finder(self) -> Finder:
        """Finds nodes by name. A network saved from Python may have nodes that are not text."""
        from ftroute._graph.selection import Finder

        return Finder(self.graph)


def topology_options(
    used: Container[str] = BUILD_KEYWORDS, *, scheme: Decorator | None = None, required: bool = True
) -> Decorator:
    """Add TOPOLOGY, and the options that read and build it. The command gets a `Source` first."""
    argument = click.argument("topology", required=required)

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @with_options([argument, *build_options(used, scheme), seed_option, *READER_OPTIONS])
        @functools.wraps(function)
        def command(topology: str | None, seed: int, **rest: Any) -> Any:
            def take(names: Iterable[str]) -> dict[str, Any]:
                return without_unset({name: rest.pop(name, None) for name in names})

            from ftroute._network.storage import is_saved_network

            unused = take(name for name in BUILD_KEYWORDS if name not in used)
            say_unused(unused, f"on {click.get_current_context().command.name}")
            building, reading, side = take(BUILD_KEYWORDS), take(READER_KEYWORDS), {}
            if topology is None:
                for name in reading:
                    raise click.UsageError(f"--{name} does not apply without a TOPOLOGY")
                return function(Source("", seed, {}, building), **rest)
            is_text = os.path.isfile(topology) and not is_saved_network(topology)
            if not is_text and any(map(rest.get, ("demands", "fail_file", "forbid_file"))):
                side = {name: reading.pop(name) for name in TABLE_KEYWORDS if name in reading}
            return function(Source(topology, seed, reading, building, side), **rest)

        return command

    return decorate


optional_topology_argument = topology_options(required=False)
"""`Source.topology` is empty if the user gives none."""
