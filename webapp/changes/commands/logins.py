"""Commands for how a user logs in. Passwords and recovery codes come as hashes."""

from dataclasses import replace
from typing import Any

from pydantic import Field

from webapp.changes.commands.base import Command
from webapp.changes.planning.draft import Draft, TwoStepEnrolment


class SetPassword(Command):
    user_id: int
    password_hash: str = Field(repr=False)
    # The user must replace it at their next login.
    is_temporary: bool = False

    def edit(self, draft: Draft) -> None:
        _update_login(
            draft,
            self.user_id,
            password_hash=self.password_hash,
            password_temporary=self.is_temporary,
        )


class DisablePassword(Command):
    user_id: int

    def edit(self, draft: Draft) -> None:
        _update_login(draft, self.user_id, password_disabled=True)


class EnablePassword(Command):
    user_id: int

    def edit(self, draft: Draft) -> None:
        _update_login(draft, self.user_id, password_disabled=False)


class TurnOnTwoStep(Command):
    user_id: int
    # Checking a code needs the key itself, so it cannot be hashed. Keep this command private.
    totp_key: str = Field(repr=False)
    used_step: int
    recovery_code_hashes: tuple[str, ...] = Field(repr=False)

    def edit(self, draft: Draft) -> None:
        _update_login(draft, self.user_id, totp_secret=self.totp_key)
        draft.two_step_enrolment = TwoStepEnrolment(
            self.user_id, self.used_step, self.recovery_code_hashes
        )


class TurnOffTwoStep(Command):
    user_id: int

    def edit(self, draft: Draft) -> None:
        _update_login(draft, self.user_id, totp_secret="")


def _update_login(draft: Draft, user_id: int, **fields: Any) -> None:
    user = draft.user(user_id)
    draft.put_user(user, replace(user, login=user.login._replace(**fields)))
