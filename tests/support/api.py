"""Short ways to call the JSON API and the AuthZEN endpoints."""

from itertools import count

from webapp.changes.commands import tokens

_numbers = count(1)


def new_token(world, username=None):
    user, name = username and world.user(username), f"app {next(_numbers)}"
    command, secret = tokens.new_token(name, user or None)
    world.perform(command)
    return secret


def question(user, key, action="use", item="*", *, amount=None, context=None, **properties):
    """An AuthZEN evaluation. `over` is the user whom the right is over."""
    if "over" in properties:
        properties["user"] = properties.pop("over")
    asked = {
        "subject": {"type": "user", "id": user},
        "action": {"name": action} | ({} if amount is None else {"properties": {"amount": amount}}),
        "resource": {"type": key, "id": item} | ({"properties": properties} if properties else {}),
    }
    return asked | ({"context": context} if context else {})


class Api:
    """Calls with a new token, which acts as the user or else asks for decisions only."""

    def __init__(self, world, username=None, token=None):
        self.token = token or new_token(world, username)
        self.http = world.app.test_client()
        self.http.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {self.token}"

    def call(self, method, path, body=None, headers=None, **query):
        return self.http.open(
            f"/api/v1{path}", method=method, json=body, headers=headers, query_string=query
        )

    def get(self, path, headers=None, **query):
        return self.call("GET", path, None, headers, **query)

    def post(self, path, body=None, **query):
        return self.call("POST", path, body, **query)

    def patch(self, path, body, version="*", **query):
        return self.call("PATCH", path, body, {"If-Match": str(version)}, **query)

    def read(self, path, **query):
        reply = self.get(path, **query)
        assert reply.status_code == 200, reply.text
        return reply.json

    def every(self, path, field, **query):
        """One field of each item, over all pages."""
        page = self.read(path, **query)
        found = [item[field] for item in page["items"]]
        if page["next_cursor"] is None:
            return found
        return found + self.every(path, field, **query | {"cursor": page["next_cursor"]})

    def pay(self, key, *, dry_run=None, **body):
        return self.call("POST", "/payments", body, {"Idempotency-Key": key}, dry_run=dry_run)

    def access(self, endpoint, body, **options):
        return self.http.post(f"/access/v1/{endpoint}", json=body, **options)

    def verdict(self, *arguments, **options):
        """`granted`, or the reason of the denial."""
        reply = self.access("evaluation", question(*arguments, **options))
        assert reply.status_code == 200, reply.text
        return verdict_of(reply.json)


def verdict_of(decision):
    return "granted" if decision["decision"] is True else decision["context"]["reason"]
