"""Payments and changes sent concurrently, a bounded number of each."""

import threading
from concurrent.futures import ThreadPoolExecutor

from werkzeug import Response

from tests.operations.steps import new_token, paid, pay, register, registered
from tests.support.remote import CUT_OFF
from tests.support.servers import wait_until

_MOST = 1000


class Load:
    """Sends while its block runs, and keeps each reply by the name of what was sent."""

    def __init__(self, world, server):
        self.world, self.payments, self.changes = world, {}, {}
        self._ended, self._pool = threading.Event(), ThreadPoolExecutor(3)
        ana, root = new_token(world, "ana"), new_token(world, "root")
        self._senders = [
            self._pool.submit(self._send, "a", pay, server.remote(ana), self.payments),
            self._pool.submit(self._send, "b", pay, server.remote(ana), self.payments),
            self._pool.submit(self._send, "c", register, server.remote(root), self.changes),
        ]

    def _send(self, prefix, step, remote, replies):
        for number in range(_MOST):
            try:
                reply = step(remote, f"{prefix}{number}")
            except CUT_OFF:
                # As nginx would answer.
                reply = Response(status=503)
            replies[f"{prefix}{number}"] = reply
            if self._ended.wait(0.1 if reply.status_code < 400 else 0.3):
                return

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._ended.set()
        self._pool.shutdown()
        for sender in self._senders:
            sender.result()

    def wait_for(self, *statuses, times=2):
        """Waits until that many more payments and changes have been answered with that status."""

        def count(replies):
            return sum(each.status_code in statuses for each in list(replies.values()))

        goals = [(each, count(each) + times) for each in (self.payments, self.changes)]
        wait_until(lambda: all(count(replies) >= goal for replies, goal in goals))

    def assert_no_lost_or_partial_writes(self):
        made = paid(self.world)
        assert len(made) == len(set(made))
        for key, reply in self.payments.items():
            is_sound = key in made if reply.status_code == 201 else reply.status_code == 503
            assert is_sound, (key, reply.status_code, reply.text)
        for name, reply in self.changes.items():
            assert registered(self.world, name) in {200: [2], 503: [0, 2]}[reply.status_code]
