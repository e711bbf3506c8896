"""How a message names a permission."""

from webapp.catalog.settings import SETTINGS
from webapp.text.messages import gettext, quoted


def permission_label(key: str, step: str | None = None) -> str:
    """Such as “User configuration: Manage”, with its quotation marks."""
    setting = SETTINGS[key]
    if step is None:
        return quoted(setting.label)
    option = setting.kind.option_label(step)
    return gettext("“{setting}: {option}”", setting=setting.label, option=option)
