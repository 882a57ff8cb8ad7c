"""Serves what Ryu's topology application has found."""

import json
from typing import ClassVar

from ryu.app import wsgi
from ryu.base import app_manager
from ryu.topology import api


class Pages(wsgi.ControllerBase):
    @wsgi.route("atlas", "/atlas/{kind}", methods=["GET"], requirements={"kind": "link|host"})
    def list_all(self, request, kind):
        found = [each.to_dict() for each in getattr(api, f"get_{kind}")(self.data["app"])]
        return wsgi.Response(content_type="application/json", body=json.dumps(found))


class Atlas(app_manager.RyuApp):
    _CONTEXTS: ClassVar = {"wsgi": wsgi.WSGIApplication}

    def __init__(self, *arguments, **contexts):
        super().__init__(*arguments, **contexts)
        contexts["wsgi"].register(Pages, {"app": self})
