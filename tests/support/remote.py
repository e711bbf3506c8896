"""The page client and API calls, carried over a real connection to the loopback address."""

from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection

import werkzeug.test
from werkzeug import Request, Response

from tests.support.client import Client

# The errors that a call raises when the server dies during it.
CUT_OFF = (ConnectionError, HTTPException)


class Remote(Client):
    def __init__(self, port, token=None, tls=None, prefix=""):
        self.port, self.token, self.tls, self.prefix = port, token, tls, prefix
        self.http = werkzeug.test.Client(Request.application(self._forward))
        self.headers = {}
        # As when a container's port is published under another number.
        self.public_port = None

    @property
    def origin(self):
        return f"{'https' if self.tls else 'http'}://127.0.0.1:{self.public_port or self.port}"

    def call(self, method, path, body=None, headers=None):
        headers = {"Authorization": f"Bearer {self.token}"} | (headers or {})
        return self.http.open(self.prefix + path, method=method, json=body, headers=headers)

    def ask(self, username="ana", setting="view_ads"):
        question = {
            "subject": {"type": "user", "id": username},
            "action": {"name": "use"},
            "resource": {"type": setting, "id": "*"},
        }
        return self.call("POST", "/access/v1/evaluation", question)

    def _forward(self, request):
        connection = (
            HTTPSConnection("127.0.0.1", self.port, timeout=120, context=self.tls)
            if self.tls
            else HTTPConnection("127.0.0.1", self.port, timeout=120)
        )
        headers = {"Referer": f"{self.origin}/", "Host": self.origin.partition("//")[2]}
        headers = {name: value for name, value in (headers | self.headers).items() if value}
        headers |= {name: value for name, value in request.headers if name != "Host"}
        path = request.full_path.removesuffix("?")
        with closing(connection):
            connection.request(request.method, path, request.get_data() or None, headers)
            reply = connection.getresponse()
            return Response(reply.read(), reply.status, reply.getheaders())
