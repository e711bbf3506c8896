"""Says in words how much of a setting Grantbook leaves to other applications."""

from collections.abc import Collection
from typing import Any

from webapp.catalog.kinds import Checks, Grid
from webapp.catalog.setting import Setting
from webapp.text.messages import gettext, listed, quoted, sentences

ANSWERED_ONLY_BADGE = gettext("For other applications")
ANSWERED_ONLY_HELP = gettext(
    "Grantbook does not obey this setting itself. It answers the applications that ask about it."
)


def describe_answered_parts(setting: Setting, among: Collection[str] | None = None) -> str:
    """The options and rows of an enforced setting that Grantbook does not obey. Empty if none.

    `among` limits the options to those that a page shows.
    """
    words = [word for word in setting.answered_only if among is None or word in among]
    if not words:
        return setting.answered_rows
    labels = [quoted(setting.kind.option_label(word)) for word in words]
    options = gettext(
        "Only answered for other applications: {options}.", options=listed(labels, len(labels))
    )
    return sentences(options, setting.answered_rows)


def grants_answered_option(setting: Setting, merged: Any) -> bool:
    """Whether a merged value includes an option or a column that Grantbook does not obey."""
    if isinstance(setting.kind, Grid):
        return any(word in setting.answered_only for _, word in merged)
    if isinstance(setting.kind, Checks):
        return not merged.isdisjoint(setting.answered_only)
    return merged in setting.answered_only
