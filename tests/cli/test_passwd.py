"""The command that sets a password."""

import pytest

PASSWORD = "pâté with seven spoons"


@pytest.mark.parametrize("ending", ["", "\n", "\r\n"])
def test_a_password_from_standard_input_can_be_used_to_log_in(world, ending):
    result = world.run("passwd", "root", input=PASSWORD + ending)
    assert result.exit_code == 0
    assert PASSWORD not in result.output
    assert world.client().log_in("root", PASSWORD).url == "/"


@pytest.mark.parametrize(
    ("user", "typed", "reason"),
    [
        ("root", "", "8 to 1,000"),
        ("root", "short", "8 to 1,000"),
        ("rot", PASSWORD, "no user “rot”"),
    ],
)
def test_a_weak_password_or_an_unknown_user_is_refused(world, user, typed, reason):
    result = world.run("passwd", user, input=typed)
    assert result.exit_code == 1
    assert reason in result.stderr
    assert not world.user("root").login.password_hash
