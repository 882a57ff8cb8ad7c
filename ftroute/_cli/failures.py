"""The options that say what is down and what is forbidden, for every command that takes them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import click

import ftroute
from ftroute._cli.help import failing_option
from ftroute._cli.options import Source, numbers_in
from ftroute._cli.output import notice_once

risks_option = click.option(
    "--model",
    default="links",
    metavar="NAME",
    help="What fails: links (the default), nodes or srlg[:ATTR].",
)

_link_option = partial(failing_option, nargs=2, multiple=True, metavar="U V")
_keyed_link_option = partial(failing_option, nargs=3, multiple=True, metavar="U V KEY")
_node_option = partial(failing_option, multiple=True, metavar="NODE")

FAIL_OPTIONS = [
    _link_option("--fail", help="A failed link."),
    _keyed_link_option("--fail-link", help="A failed link that is one of several between U and V."),
    _node_option("--fail-node", help="A node whose links all fail."),
]

FAILURE_SET_OPTIONS = [
    click.option("--failures", type=int, default=1, show_default=True, help="The most in a set."),
    risks_option,
    *FAIL_OPTIONS,
]

EXPERIMENT_OPTIONS = [
    *FAIL_OPTIONS,
    failing_option("--fail-file", metavar="FILE", help="Sets to fail, one experiment for each."),
    _link_option("--forbid", help="A link that no packet may touch."),
    _keyed_link_option(
        "--forbid-link", help="A forbidden link that is one of several between U and V."
    ),
    _node_option("--forbid-node", help="A forbidden node."),
    failing_option(
        "--forbid-where",
        multiple=True,
        metavar="CONDITION",
        help="Forbid the nodes and links that have an attribute, such as country=DE; or that are in"
        " a place: disc:NODE,KM or disc:LON,LAT,KM or box:WEST,SOUTH,EAST,NORTH.",
    ),
    *(
        failing_option(
            f"--forbid-random-{kind}",
            multiple=True,
            metavar="N,...",
            help=f"Forbid so many {kind}, drawn by the seed. Each number is an experiment.",
        )
        for kind in ("nodes", "links")
    ),
    failing_option(
        "--forbid-file", metavar="FILE", help="Sets to forbid, one experiment for each."
    ),
    failing_option("--known", is_flag=True, help="Tell the source the failures, as if forbidden."),
    failing_option(
        "--price",
        "prices",
        multiple=True,
        metavar="ATTR",
        help="Give the forbidden set's price in this link attribute too, such as delay or hops.",
    ),
]


def take_experiments(options: dict[str, Any]) -> dict[str, Any]:
    """Pop the --fail and --forbid options from a command's, as keywords of `Experiments`."""
    return {
        "failed": (*options.pop("fail"), *options.pop("fail_link")),
        "failed_nodes": options.pop("fail_node"),
        "forbidden": (*options.pop("forbid", ()), *options.pop("forbid_link", ())),
        "forbidden_nodes": options.pop("forbid_node", ()),
        "forbidden_where": options.pop("forbid_where", ()),
        "failed_file": options.pop("fail_file", None),
        "forbidden_file": options.pop("forbid_file", None),
        "forbidden_random_nodes": _sizes(options, "nodes"),
        "forbidden_random_links": _sizes(options, "links"),
    }


def _sizes(options: dict[str, Any], kind: str) -> list[int]:
    return numbers_in(f"--forbid-random-{kind}", options.pop(f"forbid_random_{kind}", ()))


def experiments_of(
    source: Source, options: dict[str, Any], spared: Iterable[Any] = ()
) -> dict[str | None, dict[str, Any]]:
    """Pop the --fail and --forbid options, and find what they name in the topology."""
    from ftroute._drills.experiments import Experiments

    experiments = Experiments(**take_experiments(options), encoding=source.encoding)
    found = experiments.on(source.graph, notice_once, source.seed, spared)
    if experiments.is_random:
        notice_once(f"the figures are for what seed {source.seed} forbids, and not for any draw")
    return found


def router_for(
    source: Source, experiments: Mapping[str | None, Mapping[str, Any]], scheme: str | None = None
) -> ftroute.Router:
    """The router for `scheme` or --scheme, built to go round any nodes or sets that are named."""
    needs = ("failed_nodes", "forbidden", "forbidden_nodes")
    routers = any(x[name] for x in experiments.values() for name in needs)
    return source.router(scheme, routers=routers)


def by_set(results: Mapping[str | None, Mapping[str, Any]]) -> Mapping[str, Any]:
    """What `--json` prints: one experiment's result, or each set's under its name."""
    return results.get(None, {"sets": results})
