"""Every built-in setting, declared once, in the module of the section where it first appears."""

from webapp.catalog.settings import (
    accessibility,
    accounts,
    advertisements,
    configuration,
    content,
    general,
    messages,
    notifications,
    system,
    system_accounts,
    user_accounts,
    user_data,
    user_management,
)

_SECTIONS = (
    accessibility,
    general,
    accounts,
    advertisements,
    messages,
    user_management,
    user_accounts,
    user_data,
    configuration,
    system,
    system_accounts,
    notifications,
    content,
)

SETTINGS = {setting.key: setting for section in _SECTIONS for setting in section.SETTINGS}
