"""The handler of /settings."""

from typing import Any

from webapp.access.actor import Actor
from webapp.api.operation import Operations
from webapp.api.v1 import changes, schemas
from webapp.api.v1.schemas import Page, Paging
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Setting
from webapp.catalog.settings import SETTINGS
from webapp.decisions.questions import actions_of
from webapp.decisions.rights import is_askable

operations = Operations("Configuration")  # not a message


@operations.add("GET", "/settings", Page[schemas.Setting], query=Paging)
def list_settings(actor: Actor, query: Paging) -> Any:
    """The settings of this installation, built-in and custom."""
    catalog = catalog_of(actor.network)

    def to_json(setting: Setting) -> dict[str, Any]:
        types = [role for role, form in catalog.forms.items() if setting.key in form.settings]
        named = {
            "key": catalog.names[setting.key],
            "label": setting.label,
            "help": setting.help,
            "kind": setting.kind.name,
        }
        return named | {
            "types": types,
            "per_account": setting.per_account,
            "custom": setting.key not in SETTINGS,
            "actions": actions_of(setting.kind) if is_askable(setting) else [],
            "enforced": setting.enforced,
            "enforced_options": setting.enforced_options,
            "answered_only_options": setting.answered_options,
        }

    return changes.page_by_key(
        list(catalog.settings.values()), lambda setting: catalog.names[setting.key], query, to_json
    )
