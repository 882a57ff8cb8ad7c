"""Workers on a Dask cluster."""

from __future__ import annotations

import itertools
import pickle
import sys
import threading
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from ftroute import __version__
from ftroute._errors import ParameterError
from ftroute._workers.crash import Crash, attempt

T = TypeVar("T")
R = TypeVar("R")

_CONNECT_SECONDS = 10

# Each of a worker's threads unpacks the latest work once, since routers are not thread-safe.
_unpacked = threading.local()


def run_on_dask(
    work: Callable[[T], R], tasks: Iterator[T], address: str, code: Iterable[object]
) -> Generator[tuple[T, R | Crash], None, None]:
    try:
        import distributed
    except ImportError:
        raise ParameterError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    dask: Any = distributed
    modules = [module for each in code for module in _users_modules(each)]
    packed, token = _pack(work, modules), uuid.uuid4().hex
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ParameterError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        # Dask advises scattering anything large, but that is lost with the worker that holds it.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            shared = client.submit(bytes, packed, key=f"work-{token}")
        running: dict[Any, T] = {}
        finished = dask.as_completed(loop=client.loop)
        room = max(64, 3 * sum(client.nthreads().values()))
        while True:
            for task in itertools.islice(tasks, room - len(running)):
                arguments = __version__, token, shared, _pack(task, modules)
                running[future := client.submit(_run, *arguments, pure=False)] = task
                finished.add(future)
            if not running:
                return
            future = next(finished)
            try:
                result = future.result()
            except (CancelledError, OSError):
                raise ParameterError(f"lost the Dask scheduler at {address}") from None
            except Exception as error:
                reason = f"its Dask worker failed: {type(error).__name__}: {error}"
                result = Crash(reason, ParameterError(f"a task did not return, as {reason}"))
            yield running.pop(future), result


def _run(version: str, token: str, work: bytes, task: bytes) -> Any:
    if version != __version__:
        reason = f"its worker has ftroute {__version__}, not {version}"
        return Crash(reason, ParameterError(f"a task did not run, as {reason}"))
    if getattr(_unpacked, "token", None) != token:
        _unpacked.work, _unpacked.token = pickle.loads(work), token
    return attempt(_unpacked.work, pickle.loads(task))


def _pack(value: object, modules: list[ModuleType]) -> bytes:
    """Pickle it with the code that it uses from these modules, which workers do not have."""
    # Dask brings it.
    import cloudpickle

    before = cloudpickle.list_registry_pickle_by_value()
    added = {module for module in modules if module.__name__ not in before}
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(value))
    except (TypeError, pickle.PicklingError) as error:
        raise ParameterError(
            f"the router or the failure model cannot be sent to a cluster: {error}"
        ) from None
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _users_modules(kind: Any) -> list[ModuleType]:
    """The module of a user's class or function and those beside it, but no installed package."""
    while isinstance(kind, partial):
        kind = kind.func
    own = _file_of(sys.modules.get(kind.__module__))
    if not own or kind.__module__.partition(".")[0] == "ftroute":
        return []
    folder = own.parents[kind.__module__.count(".") + (own.stem == "__init__")]
    return [
        module
        for name, module in list(sys.modules.items())
        if name == getattr(module, "__name__", None) and _is_users(name, _file_of(module), folder)
    ]


def _file_of(module: object) -> Path | None:
    path = getattr(module, "__dict__", {}).get("__file__")
    return Path(path) if isinstance(path, str) else None


def _is_users(name: str, path: Path | None, folder: Path) -> bool:
    top = name.partition(".")[0]
    if not path or top == "ftroute" or {"site-packages", "dist-packages"} & set(path.parts):
        return False
    return path.is_relative_to(folder / top) or path == folder / f"{top}.py"
