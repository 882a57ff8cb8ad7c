"""Run a function where it can leave nothing behind.

    caller -> keeper (makes the namespaces) -> process 1 (runs the function) -> everything else

When process 1 of a PID namespace ends, the kernel kills all the rest, and their interfaces and
mounts go with them. Keeper and process 1 each die with their parent, so this holds after a
return, an exception, Ctrl-C or SIGKILL, with no clean-up code to go wrong.
"""

import os
import pickle
import resource
import signal
import traceback
from collections.abc import Callable
from typing import BinaryIO, TypeVar, cast

from ftroute_controller import _linux as linux
from ftroute_controller._errors import LabError
from ftroute_controller._lab import openvswitch
from ftroute_controller._prerequisites import require_lab, search_path
from ftroute_controller._programs import flush_streams, fork_tied

Result = TypeVar("Result")


def run_isolated(function: Callable[[], Result], *, interactive: bool = False) -> Result:
    """Call `function` in private namespaces, beside an Open vSwitch of its own.

    It runs in a forked process, with no route to the machine's networks. Whatever it starts ends
    when it does, or when the caller does.

    Parameters
    ----------
    function
        Takes no arguments. Its result, or its exception, comes back through pickle.
    interactive
        Leave Ctrl-C to `function`, as Mininet's prompt expects, rather than ending the lab.

    Returns
    -------
    What `function` returned.

    Examples
    --------
    >>> import socket
    >>> ftroute_controller.run_isolated(socket.if_nameindex)  # doctest: +SKIP
    [(1, 'lo')]
    """

    def beside_openvswitch() -> Result:
        openvswitch.Daemons(openvswitch.lab_directory()).start()
        return function()

    return isolate(beside_openvswitch, interactive)


def isolate(function: Callable[[], Result], interactive: bool) -> Result:
    """As `run_isolated`, with a folder for Open vSwitch but no daemon started in it."""
    require_lab()
    flush_streams()
    reader, writer = os.pipe()
    with open(reader, "rb") as answers:
        with open(writer, "wb") as answer:
            keeper = fork_tied(lambda: _keep(function, answer, interactive))
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if interactive else None
        try:
            data = answers.read()
        finally:
            os.kill(keeper, signal.SIGTERM)
            os.waitpid(keeper, 0)
            if handler is not None:
                signal.signal(signal.SIGINT, handler)
    if not data:
        raise LabError("the lab was killed before it had finished")
    result, error = pickle.loads(data)
    if error is not None:
        raise error
    return cast(Result, result)


def _keep(function: Callable[[], object], answer: BinaryIO, interactive: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        linux.unshare()
    except OSError as error:
        _reply(answer, None, _no_namespaces(error))
        return
    first = fork_tied(lambda: _run_first(function, answer, interactive))
    # The keeper's death would kill process 1 too, but only waiting ensures that it has gone.
    signal.signal(signal.SIGTERM, lambda *_: os.kill(first, signal.SIGKILL))
    os.waitpid(first, 0)


def _run_first(function: Callable[[], object], answer: BinaryIO, interactive: bool) -> None:
    # Unlike SIG_IGN, a handler is not passed on to the programs that the lab starts.
    signal.signal(signal.SIGINT, signal.default_int_handler if interactive else lambda *_: None)
    try:
        _prepare()
        _reply(answer, function(), None)
    except BaseException as error:
        error.add_note("In the lab:\n" + "".join(traceback.format_tb(error.__traceback__)))
        _reply(answer, None, error)


def _prepare() -> None:
    try:
        linux.mount("proc", "/proc")
        linux.mount("sysfs", "/sys")
        linux.set_interface("lo", up=True)
        linux.set_ipv6("default", disable_ipv6=1)
    except OSError as error:
        raise _no_namespaces(error) from error
    os.environ["PATH"] = search_path()
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 2**16), most_files))
    openvswitch.make_directory()


def _no_namespaces(error: OSError) -> LabError:
    return LabError(
        f"cannot make the lab's namespaces ({error.strerror}). "
        "In a container, start it with: docker run --privileged"
    )


def _reply(answer: BinaryIO, result: object, error: BaseException | None) -> None:
    try:
        data = pickle.dumps((result, error))
        pickle.loads(data)
    except Exception as refusal:
        cause = "".join(traceback.format_exception(error or refusal))
        data = pickle.dumps((None, LabError(f"the lab's answer cannot be pickled:\n{cause}")))
    answer.write(data)
    answer.flush()
