"""How many examples a property test tries: a few by default, and many in the `deep` profile.

A test says what it can afford in the quick run, with `@examples(5)` above its `@given`. A test that
draws from seeds of its own takes `range(scaled(2))`, and is marked `@pytest.mark.hypothesis` so
that `make test-deep` finds it.
"""

import os

from hypothesis import HealthCheck, Phase, settings

_QUICK_EXAMPLES = 5
_DEPTH = int(os.environ.get("DEPTH", "20"))


def register_profiles():
    shared = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
    # Shrinking applies hundreds of networks, which takes minutes.
    settings.register_profile(
        "quick",
        max_examples=_QUICK_EXAMPLES,
        derandomize=True,
        phases=[Phase.explicit, Phase.generate],
        **shared,
    )
    settings.register_profile(
        "deep",
        max_examples=_QUICK_EXAMPLES * _DEPTH,
        derandomize=False,
        phases=[Phase.explicit, Phase.generate, Phase.shrink],
        print_blob=True,
        **shared,
    )
    settings.load_profile("quick")


def scaled(quick_count):
    """That many in the quick profile, and DEPTH times as many in the deep one."""
    return quick_count * settings.default.max_examples // _QUICK_EXAMPLES


def examples(quick_count, **other_settings):
    """Hypothesis settings, for use as a decorator or with `run_state_machine_as_test`."""
    return settings(max_examples=scaled(quick_count), **other_settings)
