"""Serve an `Explorer` on loopback, to its own page and to nothing else.

Any web site can make a browser send requests to loopback. So a request must name this server as
its Host, which defeats DNS rebinding, and must not come from another Origin.
"""

import socket
import threading
import webbrowser
from collections.abc import Callable, Iterable
from typing import Any

import flask
from werkzeug.exceptions import BadRequest, Forbidden, HTTPException, NotFound
from werkzeug.serving import WSGIRequestHandler, make_server

from ftroute._arguments import whole_number
from ftroute._errors import FtrouteError, ParameterError
from ftroute._explore.explorer import Explorer, Request, check_map_size
from ftroute._impact.attributes import LinkValue
from ftroute._network.network import Network
from ftroute._network.router import Router
from ftroute._results.cells import to_bytes, to_json
from ftroute._traffic.pairs import Demands

_LOOPBACK = "127.0.0.1"

# The same from one run to the next, so that a saved link still leads here.
_USUAL_PORT = 8642

_MOST_REQUEST_BYTES = 2**21
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def explore(
    network: Network,
    demands: Demands | str | None = None,
    *,
    capacity: LinkValue = None,
    rivals: Iterable[Router] = (),
    port: int | None = None,
    browser: bool = True,
) -> None:
    """Serve an interactive map of a network on loopback, and print its address, until interrupted.

    Parameters
    ----------
    network
        From `build_network` or `load_network`.
    demands, capacity
        As for `impact`.
    rivals
        Routers of your own on the same graph, to offer beside the built-in ones.
    port
        0 for any that is free. By default 8642, or any if that is taken.
    browser
        Open the page.

    Examples
    --------
    >>> import ftroute
    >>> network = ftroute.build_network(ftroute.load_topology("sndlib/geant"))
    >>> ftroute.explore(network, capacity="400k")  # doctest: +SKIP
    """
    if not isinstance(network, Network):
        raise ParameterError(f"explore needs a Network, not {type(network).__name__}")
    check_map_size(network.graph)
    name = str(network.graph.graph.get("name") or "")
    serve(Explorer(network, demands, capacity, rivals, name, reading={}), port, browser)


def serve(explorer: Explorer, port: int | None, browser: bool) -> None:
    with _listen(port) as listener:
        port = listener.getsockname()[1]
        app = application(explorer, port)
        server = make_server(
            _LOOPBACK, port, app, True, request_handler=_Quiet, fd=listener.fileno()
        )
        address = f"http://{_LOOPBACK}:{port}/"
        print(address, flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.serve_forever()


def _listen(port: int | None) -> socket.socket:
    wanted = _USUAL_PORT if port is None else whole_number("port", port, 0, 65535)
    try:
        return socket.create_server((_LOOPBACK, wanted))
    except OSError as error:
        if port is None:
            return _listen(0)
        raise ParameterError(f"cannot listen on port {port}: {error.strerror}") from error


class _Quiet(WSGIRequestHandler):
    # A reply's head and body are written apart, and would otherwise wait 40 ms for each other.
    disable_nagle_algorithm = True

    def log(self, type: str, message: str, *args: Any) -> None:
        """A line for each click would bury the notices."""


def application(explorer: Explorer, port: int) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = _MOST_REQUEST_BYTES
    hosts = [f"{name}:{port}" for name in (_LOOPBACK, "localhost")]
    hosts += [_LOOPBACK, "localhost"] * (port == 80)
    questions: dict[str, Callable[[Request], dict[str, Any]]] = {
        "packet": explorer.packet,
        "load": explorer.load,
        "worst": explorer.worst,
        "scenario": explorer.scenario,
    }

    @app.before_request
    def refuse_strangers() -> None:
        headers = flask.request.headers
        if (host := headers.get("Host", "").lower()) not in hosts:
            raise Forbidden(f"this server answers only as {hosts[0]}")
        # Following a link here is harmless: the site that had the link cannot read the page.
        is_visit = flask.request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
        is_foreign = headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
        if headers.get("Origin", f"http://{host}") != f"http://{host}" or (
            is_foreign and not is_visit
        ):
            raise Forbidden("this server answers no other web site")

    @app.get("/")
    def page() -> flask.Response:
        return flask.Response(to_bytes(explorer.page), mimetype="text/html")

    @app.post("/<question>")
    def answer(question: str) -> flask.Response:
        if question not in questions:
            raise NotFound(f"the questions are {', '.join(questions)}")
        try:
            request = flask.request.get_json(silent=True)
        except RecursionError:
            request = None
        if not isinstance(request, dict):
            raise BadRequest("the request must be a JSON object, sent as application/json")
        with explorer.lock:
            return _json(questions[question](request))

    @app.errorhandler(FtrouteError)
    def refuse(error: FtrouteError) -> flask.Response:
        return _json({"error": str(error)}, 400)

    @app.errorhandler(HTTPException)
    def refuse_plainly(error: HTTPException) -> flask.Response:
        return _json({"error": error.description}, error.code or 500)

    @app.after_request
    def guard(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response

    return app


def _json(value: dict[str, Any], status: int = 200) -> flask.Response:
    return flask.Response(to_bytes(to_json(value)), status, mimetype="application/json")
