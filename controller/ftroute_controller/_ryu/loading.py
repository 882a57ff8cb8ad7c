"""Load users' applications, whether they were written for Ryu or for os-ken."""

import functools
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from os_ken.ofproto.ofproto_v1_3 import OFP_VERSION

from ftroute import ParameterError
from ftroute_controller._ryu import blame, threads
from ftroute_controller._ryu.names import provide_ryu

TOPOLOGY_APP = "os_ken.topology.switches"

# Each of these modules requires an application, which os-ken registers for the importer that it
# finds on the call stack. Through `ryu` it finds the wrong importer, so they are loaded here.
_SERVED_BY = {
    "os_ken.topology.api": TOPOLOGY_APP,
    "os_ken.app.ofctl.api": "os_ken.app.ofctl.service",
}

# What to add when an import fails, by the first of these that the module's name starts with.
_ADVICE = {
    "ryu.app.": "Ryu's samples are looked for in this folder and beside each --app FILE",
    "ryu.": "os-ken stands in for Ryu, and does not have this",
    "tinyrpc.": "Ryu uses that for WebSocket, and ftroute serves REST but not WebSocket",
}


def load_apps(manager: Any, own: Sequence[str], others: Sequence[str]) -> None:
    """Give os-ken's `AppManager` ftroute's own applications, and others as modules or files."""
    if others:
        provide_ryu([*_folders_of(others), os.getcwd()])
        threads.mend_hub()
    # Applications that others require come this way too. A file must run only once.
    manager.load_app = functools.cache(functools.partial(_load, manager.load_app, {}))
    for app in others:
        # os-ken would skip it without a word.
        if manager.load_app(app) is None:
            raise ParameterError(f"{app} defines no subclass of OSKenApp or RyuApp")
    manager.load_apps([*own, *others])
    manager.load_apps([app for module, app in _SERVED_BY.items() if module in sys.modules])
    _keep_one_of_each(manager)


def _folders_of(apps: Sequence[str]) -> Iterator[str]:
    """Each file's folder. A sample that is a package has the other samples in the one above."""
    for folder in (Path(app).absolute().parent for app in apps if os.path.isfile(app)):
        yield str(folder)
        if (folder / "__init__.py").exists() and folder.parent.name == "app":
            yield str(folder.parent)


def _load(load: Callable[[str], Any], contexts: dict[str, type], app: str) -> Any:
    """An application's class, or None. `contexts` gathers those that have been asked for."""
    if ("/" in app or app.endswith(".py")) and not os.path.exists(app):
        raise ParameterError(f"cannot load the application {app}: there is no such file")
    try:
        found = load(app)
    except (Exception, SystemExit) as error:
        raise ParameterError(f"cannot load the application {app}: {_cause(app, error)}") from error
    if found is None:
        return None
    if OFP_VERSION not in (found.OFP_VERSIONS or [OFP_VERSION]):
        raise ParameterError(f"{app} does not speak OpenFlow 1.3, which ftroute needs")
    for name, context in found.context_iteritems():
        if not isinstance(context, type):
            raise ParameterError(f"{app} has a context {name!r} that is not a class")
        if contexts.setdefault(name, context) is not context:
            raise ParameterError(f"{app} and another application differ on the context {name!r}")
    return found


def _cause(app: str, error: BaseException) -> str:
    # After a syntax error in a file, os-ken tries its path as the name of a module.
    if os.path.isfile(app) and isinstance(error.__context__, SyntaxError):
        error = error.__context__
    cause = blame.describe(error)
    if isinstance(error, ImportError):
        module = f"{error.name}.".replace("os_ken.", "ryu.")
        for start, advice in _ADVICE.items():
            if module.startswith(start):
                return f"{cause}; {advice}"
    return cause


def _keep_one_of_each(manager: Any) -> None:
    """One application may have come as a file, under either module's name, and as a context."""
    files = {kind.__name__: _file_of(kind) for kind in manager.contexts_cls.values()}
    for app, kind in list(manager.applications_cls.items()):
        name, file = kind.__name__, _file_of(kind)
        if name in files:
            if files[name] != file:
                raise ParameterError(f"{files[name]} and {file} both call their application {name}")
            del manager.applications_cls[app]
        files[name] = file


def _file_of(kind: type) -> str:
    return os.path.realpath(getattr(sys.modules[kind.__module__], "__file__", kind.__module__))
