"""Make `import ryu` give os-ken, in this process alone.

Each module of `ryu` is the very module of `os_ken`, so that both kinds of application share one set
of events. The exception is `ryu.app`, most of which os-ken has dropped.
"""

import importlib
import importlib.util
import sys
from collections.abc import Iterable, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

import os_ken
from os_ken import exception
from os_ken.base import app_manager
from ovs.db import idl

_WSGI = "ftroute_controller._ryu.wsgi"


def provide_ryu(folders: Iterable[str]) -> None:
    """Ryu's sample applications are looked for in `folders`, and then in any real Ryu."""
    samples = list(folders)
    if "ryu" not in sys.modules and (real := importlib.util.find_spec("ryu")):
        samples += [f"{folder}/app" for folder in real.submodule_search_locations or ()]
    app_manager.RyuApp = app_manager.OSKenApp
    exception.RyuException = exception.OSKenException
    # These names are gone, though os-ken's BGP speaker and its `ovs-vsctl` still use them.
    os_ken.version = os_ken.__version__
    # A row may be written as its UUID, so none need be looked up.
    vars(idl).setdefault("_uuid_to_row", lambda atom, column_type: atom)
    sys.meta_path.insert(0, _Renamer(samples))


class _Renamer(MetaPathFinder, Loader):
    def __init__(self, samples: list[str]) -> None:
        self._samples = samples

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in ("ryu", "ryu.app"):
            # Packages of their own, with nothing in them but what is imported.
            package = ModuleSpec(name, None, is_package=True)
            package.submodule_search_locations = self._samples if name == "ryu.app" else []
            return package
        if not name.startswith("ryu."):
            return None
        real_name = _WSGI if name == "ryu.app.wsgi" else name.replace("ryu", "os_ken", 1)
        try:
            is_there = importlib.util.find_spec(real_name) is not None
        except ModuleNotFoundError:
            is_there = False
        return ModuleSpec(name, self, loader_state=real_name) if is_there else None

    def exec_module(self, module: ModuleType) -> None:
        """An import gives whatever stands under the module's name when this returns."""
        assert module.__spec__ is not None
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)
