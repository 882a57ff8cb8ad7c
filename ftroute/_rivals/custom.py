"""A user's own router class, given as itself or by name as module:Class or file.py:Class."""

from __future__ import annotations

import importlib
import inspect
import os
import re
import sys
import sysconfig
import traceback
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

import networkx as nx

from ftroute._errors import FileError, FtrouteError, ParameterError
from ftroute._network.draws import borrowed_generators, seed_draws
from ftroute._network.router import Router

_users_files: set[str] = set()


def is_router_class(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Router)


def load_class(name: str) -> type[Router]:
    """Import the module, as Python would from the current folder. That runs its code."""
    where, _, class_name = name.rpartition(":")
    try:
        module = _import_file(Path(where)) if where.endswith(".py") else _import(where, os.getcwd())
    except FtrouteError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{where}.".startswith(f"{error.name}."):
            raise ParameterError(
                f"{name}: there is no module {where!r} here or installed"
            ) from None
        raise ParameterError(
            f"cannot import {where}: {_describe(error, _last_place(error))}"
        ) from error
    found: type[Router] = getattr(module, class_name, None)  # type: ignore[assignment]
    if not is_router_class(found):
        known = [x for x, value in vars(module).items() if is_router_class(value)]
        known = [x for x in known if not inspect.isabstract(vars(module)[x])]
        advice = f"; it has {', '.join(known)}" if known else ""
        raise ParameterError(
            f"{where} has no subclass of ftroute.Router called {class_name!r}{advice}"
        )
    return found


def _import_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise FileError(f"cannot read {path}: no such file")
    module = _import(path.stem, str(path.resolve().parent))
    if not path.samefile(module.__file__ or os.devnull):
        raise ParameterError(
            f"{path}: Python has another module called {path.stem}; rename the file"
        )
    return module


def _import(module: str, folder: str) -> ModuleType:
    if not all(map(str.isidentifier, module.replace("-", "_").split("."))):
        raise ParameterError(
            f"{module!r} is not a module's name; a router is such as mine:MyRouter"
        )
    importlib.invalidate_caches()
    sys.path.insert(0, folder)
    try:
        return importlib.import_module(module)
    finally:
        # Later imports and workers need the folder too. At the end, it shadows no other module.
        sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)


def name_of(kind: type[Router]) -> str:
    return kind.__name__ if kind.name == Router.name else kind.name


def make(kind: type[Router], graph: nx.Graph[Any], settings: Mapping[str, Any]) -> Router:
    """Its `__init__` gets the graph, and each of the `settings` that it has no default for."""
    _users_files.update(source_files(kind))
    if inspect.isabstract(kind):
        raise ParameterError(
            f"{kind.__name__} must define {' and '.join(sorted(kind.__abstractmethods__))}"
        )
    keywords = {name: settings[name] for name in needed_settings(kind) if name in settings}
    try:
        inspect.signature(kind).bind(graph, **keywords)
    except TypeError as error:
        raise ParameterError(
            f"{kind.__name__}.__init__ takes the graph, and may take {', '.join(settings)}: {error}"
        ) from None
    # Tables that it draws at random then follow the seed, in whichever process they are built.
    with borrowed_generators():
        seed_draws(f"{settings['seed']} build")
        return kind(graph, **keywords)


def needed_settings(kind: type[Router]) -> list[str]:
    return [x.name for x in inspect.signature(kind).parameters.values() if x.default is x.empty][1:]


def source_files(kind: type[Router]) -> list[str]:
    """The files of a user's class and of its bases. Empty if one was defined in a notebook."""
    modules = [sys.modules.get(base.__module__) for base in kind.__mro__ if is_router_class(base)]
    own = [x for x in modules if x and x.__name__.partition(".")[0] != "ftroute"]
    paths = [getattr(x, "__file__", None) or "" for x in own]
    return list(dict.fromkeys(paths)) if all(map(os.path.isfile, paths)) else []


def blame(error: BaseException) -> str | None:
    """The error in one line, if it came from a user's router, in this process or a worker."""
    places = [place for place in _places(error) if place[0] in _users_files]
    return _describe(error, places[-1]) if places else None


def _places(error: BaseException) -> list[tuple[str, str]]:
    text = "".join(traceback.format_exception(error))
    return re.findall(r'(?m)^ *File "([^<].*)", line (\d+)', text)


def _last_place(error: BaseException) -> tuple[str, str] | None:
    """The innermost file and line of the traceback that is the user's own code."""
    libraries = tuple(sysconfig.get_path(x) for x in ("stdlib", "purelib", "platlib"))
    own = str(Path(__file__).parents[1])
    places = [x for x in _places(error) if not x[0].startswith((own, *libraries))]
    return places[-1] if places else None


def _describe(error: BaseException, place: tuple[str, str] | None) -> str:
    where = f"{os.path.basename(place[0])}, line {place[1]}: " if place else ""
    return f"{where}{type(error).__name__}: {error}"
