"""The build settings. Each is declared once, as a field of `Settings`.

The keywords of public functions, the command line, scenario files, sweeps' rows, results and saved
networks all follow from these fields. A file that lacks a setting is read as having its default, so
a new setting's default must give what was built before it.
"""

import functools
import inspect
import pkgutil
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, cast

from ftroute._arguments import count_or_nodes, look_up, whole_number
from ftroute._errors import ParameterError
from ftroute._limits import MAX_F, MAX_K, MAX_THRESHOLD

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Setting:
    """A name from a registry, or else a whole number from `least` to `most`."""

    default: str | int | None
    help: str
    least: int = 0
    most: int | None = None
    registry: str = ""
    """As in "module.NAME". It is imported only when needed, which keeps `--help` quick."""
    noun: str = ""
    """What a refusal calls it, if not by its name."""
    takes_nodes: bool = False
    """Whether a list of nodes may stand for the number, where there is just one topology."""

    def checked(self, name: str, value: Any) -> Any:
        """One value that suits any topology, as a sweep needs."""
        if self.registry:
            look_up(self.noun or name, value, pkgutil.resolve_name(self.registry))
            return value
        if value is None and self.default is None:
            return None
        if self.takes_nodes and isinstance(value, Iterable):
            raise ParameterError(
                f"here {name} takes counts, not {value!r}; build_network and compare take nodes"
            )
        return whole_number(name, value, self.least, self.most)


def _declare(default: str | int | None, help: str, **details: Any) -> Any:
    return field(default=default, metadata={"setting": Setting(default, help, **details)})


@dataclass(frozen=True)
class Settings:
    """What a network is built with, checked."""

    scheme: str = _declare(
        "cover",
        "With balanced, a table's size does not follow its switch's degree.",
        registry="ftroute._tables.schemes.SCHEMES",
    )
    f: int = _declare(3, "The most failed links to tolerate.", most=MAX_F)
    k: int = _declare(
        2, "A larger k gives smaller tables, and a looser bound on stretch.", least=1, most=MAX_K
    )
    hierarchy: str = _declare(
        "certified",
        "How labels are kept short. With random, unreachable is very likely right, and not proved.",
        registry="ftroute._labels.hierarchies.HIERARCHIES",
    )
    landmarks: int | list[Hashable] | None = _declare(  # noqa: RUF009
        None,
        "Spanning trees to add, which shorten paths; 0 for the plain cover. By default 8, but fewer"
        " under 32 nodes and 10 from 2,500.",
        takes_nodes=True,
    )
    protect: str = _declare(
        "links",
        "With links, a packet goes round a router once two links to it have proved dead. With"
        " nodes, it does at the first.",
        registry="ftroute._network.parts.PROTECTIONS",
        noun="protection",
    )
    syndromes: str = _declare(
        "auto",
        "With always, there are no lists or hints, so every answer is decoded.",
        registry="ftroute._labels.labeling.SYNDROMES",
        noun="choice of syndromes",
    )
    threshold: int | None = _declare(
        None,
        "A syndrome's words, or another method's bits or rows. By default the hierarchy chooses.",
        least=1,
        most=MAX_THRESHOLD,
    )
    seed: int = _declare(0, "Seeds everything that is random.")

    def __post_init__(self) -> None:
        if str(self.f) == "all":
            raise ParameterError(
                "a network needs a number for f, not all. Whatever the number, it goes round any"
                " one failed router and round forbidden sets of any size"
            )
        for name, setting in SETTINGS.items():
            check = count_or_nodes if setting.takes_nodes else setting.checked
            object.__setattr__(self, name, check(name, getattr(self, name)))


SETTINGS: dict[str, Setting] = {each.name: each.metadata["setting"] for each in fields(Settings)}
DEFAULTS: dict[str, Any] = {name: setting.default for name, setting in SETTINGS.items()}


def settings_among(values: Mapping[str, Any]) -> dict[str, Any]:
    """The settings in a result's parameters, or in a sweep's row."""
    settings = {name: values[name] for name in SETTINGS if name in values}
    if "build_seed" in values:
        settings["seed"] = values["build_seed"]
    return settings


def reusable(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Settings for several builds. The first would use up nodes that come from an iterator."""
    return {name: list(x) if isinstance(x, Iterator) else x for name, x in settings.items()}


def _entry(name: str) -> str:
    """A setting in a docstring."""
    setting = SETTINGS[name]
    nodes = " Or a list of the nodes, except in a sweep, where a list has several counts."
    return f"{name}\n    {setting.help}{nodes if setting.takes_nodes else ''}\n"


def takes_settings(function: F) -> F:
    """Spell out a function's `**settings` in its signature, and in its docstring at "settings".

    They are those that it does not name itself, but for the scheme. It gets each, given or not.
    """
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    names = [name for name in SETTINGS if name not in signature.parameters and name != "scheme"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=DEFAULTS[name])
        for name in names
    ]
    takes_others = rest.name != "settings"
    signature = signature.replace(parameters=[*named, *added, *([rest] if takes_others else [])])

    @functools.wraps(function)
    def with_defaults(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords:
            if name not in signature.parameters and not takes_others:
                raise TypeError(f"{function.__name__}() got an unexpected keyword {name!r}")
        return function(*arguments, **{name: DEFAULTS[name] for name in names} | keywords)

    entries = "".join(map(_entry, names))
    with_defaults.__doc__ = (inspect.getdoc(function) or "").replace("\nsettings\n", f"\n{entries}")
    vars(with_defaults)["__signature__"] = signature
    return cast(F, with_defaults)
