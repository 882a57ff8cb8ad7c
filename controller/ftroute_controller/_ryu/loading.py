"""Load users' applications, whether they were written for Ryu or for os-ken."""

import functools
import os
import sys
from collections.abc import Sequence
from typing import Any

from os_ken.ofproto.ofproto_v1_3 import OFP_VERSION

from ftroute import ParameterError
from ftroute_controller._ryu import threads
from ftroute_controller._ryu.names import provide_ryu

TOPOLOGY_APP = "os_ken.topology.switches"

# Each of these modules requires an application, which os-ken registers for the importer that it
# finds on the call stack. Through `ryu` it finds the wrong importer, so they are loaded here.
_SERVED_BY = {
    "os_ken.topology.api": TOPOLOGY_APP,
    "os_ken.app.ofctl.api": "os_ken.app.ofctl.service",
}


def load_apps(manager: Any, own: Sequence[str], others: Sequence[str]) -> None:
    """Give os-ken's `AppManager` ftroute's own applications, and others as modules or files."""
    if others:
        folders = [os.path.dirname(os.path.abspath(app)) for app in others if os.path.isfile(app)]
        provide_ryu([*folders, os.getcwd()])
        threads.mend_timeouts()
    # A file is checked and then loaded, and must run only once.
    manager.load_app = functools.cache(manager.load_app)
    for app in others:
        _check(manager, app)
    manager.load_apps([*own, *others])
    manager.load_apps([app for module, app in _SERVED_BY.items() if module in sys.modules])
    # One application may have come under both its names, or as a context too.
    seen = set(manager.contexts_cls.values())
    for name, app_class in list(manager.applications_cls.items()):
        if app_class in seen:
            del manager.applications_cls[name]
        seen.add(app_class)


def _check(manager: Any, app: str) -> None:
    """os-ken would skip a module that has no application, and crash on one that does not load."""
    try:
        found = manager.load_app(app)
    except Exception as error:
        advice = ""
        if "'ryu.app" in str(error):
            advice = "; Ryu's samples are looked for in this folder and beside each --app FILE"
        raise ParameterError(f"cannot load the application {app}: {error}{advice}") from error
    if found is None:
        raise ParameterError(f"{app} defines no subclass of OSKenApp or RyuApp")
    if OFP_VERSION not in (found.OFP_VERSIONS or [OFP_VERSION]):
        raise ParameterError(f"{app} does not speak OpenFlow 1.3, which ftroute needs")
