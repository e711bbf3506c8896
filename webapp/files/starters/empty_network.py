"""A starter is only for an empty network, so that it overwrites nothing."""

from webapp.catalog.directory import Directory
from webapp.text.messages import gettext, listed, quoted


def is_empty(network: Directory) -> bool:
    """Whether it has only what every installation has. It may have network administrators."""
    return all(entity.builtin for entity in network.entities.values())


def not_empty_error(network: Directory) -> str:
    names = [quoted(entity.name) for entity in network.entities.values() if not entity.builtin]
    return gettext(
        "A starter needs an empty network, and this one already has {names}. "
        "Undo or delete what it has, or add to it with a network file.",
        names=listed(names, 3),
    )
