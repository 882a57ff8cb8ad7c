"""Run the application. os-ken 5 has no `osken-manager`, so this starts it through `AppManager`."""

import logging
import socket
import threading
from collections.abc import Iterable
from typing import Any, NoReturn

from ftroute import Network, ParameterError
from ftroute_controller._control.method import label_routing
from ftroute_controller._control.routing import Routing
from ftroute_controller._errors import LabError
from ftroute_controller._prerequisites import require_modules
from ftroute_controller._wire.addressing import LOOPBACK, OPENFLOW_PORT, REST_PORT

_OWN_APP = "ftroute_controller.app"

_log = logging.getLogger("ftroute.controller")


def run_controller(
    network: Network | None = None,
    host: str = LOOPBACK,
    port: int = OPENFLOW_PORT,
    *,
    reconverge: float | None = None,
    apps: Iterable[str] = (),
    observe_links: bool = False,
    wsapi_host: str = LOOPBACK,
    wsapi_port: int = REST_PORT,
    **settings: Any,
) -> NoReturn:
    """Serve switches over OpenFlow 1.3, until the process is interrupted.

    Parameters
    ----------
    network
        What `ftroute.build_network` or `ftroute.load_network` returned. Without one, the
        controller finds the switches and links itself.
    host, port
        Where to listen. OpenFlow over TCP has no authentication, so the default is loopback.
    reconverge
        Build afresh once a change has lasted this many seconds. By default never if there is a
        network, and otherwise after 2.
    apps
        Applications for Ryu or os-ken to run beside it, as modules' names or files. With any,
        `import ryu` gives os-ken in this process.
    observe_links
        Run Ryu's topology application, and have it find links, as `ryu-manager` would.
    wsapi_host, wsapi_port
        Where to serve the applications' REST interfaces, if they have any. Those have no
        authentication either.
    **settings
        Keywords of `ftroute.build_network`, for the builds that it makes. By default the network's.

    Examples
    --------
    >>> ftroute_controller.run_controller(f=2, apps=["firewall.py"])  # doctest: +SKIP
    """
    if isinstance(apps, str):
        raise ParameterError(f"apps must come as a list, not {apps!r}")
    routing = label_routing(network, reconverge, settings)
    serve(routing, host, port, apps, observe_links=observe_links, rest=(wsapi_host, wsapi_port))


def serve(
    routing: Routing,
    host: str,
    port: int,
    apps: Iterable[str] = (),
    *,
    observe_links: bool = False,
    rest: tuple[str, int] = (LOOPBACK, REST_PORT),
) -> NoReturn:
    """Serve any routing method. os-ken keeps global state, so a process can do this once."""
    require_modules("os_ken")
    from os_ken import cfg
    from os_ken.base.app_manager import AppManager

    from ftroute_controller._ryu import blame, loading, threads

    manager = AppManager.get_instance()
    others = [*apps, loading.TOPOLOGY_APP] if observe_links else list(apps)
    loading.load_apps(manager, [_OWN_APP, "os_ken.controller.ofp_handler"], others)
    cfg.CONF(args=[], default_config_files=[], default_config_dirs=[])
    cfg.CONF.set_override("ofp_listen_host", _free_address(host, port))
    cfg.CONF.set_override("ofp_tcp_listen_port", port)
    # A switch that is busy starting may not read for longer than the default five seconds.
    cfg.CONF.set_override("socket_timeout", 120)
    if observe_links:
        cfg.CONF.set_override("observe_links", True)
    _log.info("listening on %s port %d", host, port)
    failures: list[BaseException] = []

    def run() -> None:
        try:
            with threads.held_back():
                contexts = manager.create_contexts()
                # Made apart, since another application may take no keywords but the contexts.
                manager.instantiate(manager.applications_cls.pop(_OWN_APP), ftroute_routing=routing)
                services = manager.instantiate_apps(**contexts)
                if others:
                    _serve_rest(contexts.values(), *rest)
            for service in services:
                service.join()
        except (Exception, SystemExit) as error:
            failures.append(error)

    # Threads inherit being daemons. os-ken's cannot be stopped, and would outlive Ctrl-C.
    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    thread.join()
    if failures and isinstance(failures[0], LabError):
        raise failures[0]
    if failures:
        raise LabError(f"cannot start an application: {blame.describe(failures[0])}")
    raise LabError(f"the controller stopped listening on {host} port {port}")


def _serve_rest(contexts: Iterable[object], host: str, port: int) -> None:
    """Start the web server, if any application has asked for it."""
    from ftroute_controller._ryu.wsgi import RestServer, WSGIApplication

    if application := next((x for x in contexts if isinstance(x, WSGIApplication)), None):
        server = RestServer(_free_address(host, port), port, application)
        threading.Thread(target=server.serve_forever).start()
        _log.info("serving REST on %s port %d", host, port)


def _free_address(host: str, port: int) -> str:
    """`host` as a numeric address. os-ken would only log a failure to listen, so try it here."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        with socket.socket(family) as trial:
            trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            trial.bind(address)
    except OSError as error:
        raise LabError(f"cannot listen on {host} port {port}: {error.strerror}") from error
    return str(address[0])
