"""Help pages: a command's own options first, then the shared ones in groups.

In an option's help, `<package.module.REGISTRY>` stands for that registry's names. It is imported
only when the page is printed, so the lists are never out of date and cost a command nothing.
The shell completes the same names.
"""

import importlib
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import click

from ftroute._cli.completion import complete_file, complete_name, complete_topology

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_OWN, _FAILING, _OUTPUT, _BUILDING, _READING = _GROUPS = (
    "Options",
    "What is down or forbidden",
    "Output",
    "Building the network",
    "Reading the topology",
)

ANY_ROUTER = "<ftroute._rivals.ROUTERS>, or your own as module:Class"
MODELS = "<ftroute._failures.models.NAMES>"

# click does not wrap a line at this hyphen, so a name such as ti-lfa stays whole.
_UNBROKEN_HYPHEN = "\u2011"
_REGISTRY = re.compile(r"<([\w.]+)\.([A-Z_]+)>")


class SharedOption(click.Option):
    def __init__(self, *arguments: Any, group: str, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.group = group


failing_option = partial(click.option, cls=SharedOption, group=_FAILING)
output_option = partial(click.option, cls=SharedOption, group=_OUTPUT)
building_option = partial(click.option, cls=SharedOption, group=_BUILDING)
reading_option = partial(click.option, cls=SharedOption, group=_READING)


class Command(click.Command):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        for each in self.params:
            registry = _REGISTRY.search(getattr(each, "help", None) or "")
            if each.name in ("topology", "topologies"):
                vars(each)["shell_complete"] = complete_topology
            elif each.metavar and "FILE" in each.metavar:
                vars(each)["shell_complete"] = complete_file
            elif registry:
                vars(each)["shell_complete"] = partial(complete_name, partial(_registry, registry))

    def get_help(self, ctx: click.Context) -> str:
        return super().get_help(ctx).replace(_UNBROKEN_HYPHEN, "-")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {name: [] for name in _GROUPS}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                group = option.group if isinstance(option, SharedOption) else _OWN
                sections[group].append((record[0], _REGISTRY.sub(_names, record[1])))
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records, col_max=24)


def _registry(found: re.Match[str]) -> Iterable[str]:
    names: Iterable[str] = getattr(importlib.import_module(found[1]), found[2])
    return names


def _names(found: re.Match[str]) -> str:
    return ", ".join(_registry(found)).replace("-", _UNBROKEN_HYPHEN)
