"""A transfer type's limit to some channels and identification methods."""

from webapp.catalog.directory import Directory
from webapp.catalog.entities import Item
from webapp.text.messages import gettext, listed, sentences


def has_channel_limit(transfer_type: Item) -> bool:
    return "channels" in transfer_type.fields or "identification_methods" in transfer_type.fields


def explain_channel_limit(
    transfer_type: Item, channel_id: int | None, method_id: int | None, directory: Directory
) -> str:
    """Why the transfer type cannot be used with this channel and method; empty if it can."""
    channel_ids = transfer_type.fields.get("channels")
    method_ids = transfer_type.fields.get("identification_methods")
    reasons = []
    if channel_ids and channel_id not in channel_ids:
        reasons.append(
            gettext(
                "{transfer_type} can be used only through: {channels}.",
                transfer_type=transfer_type.name,
                channels=listed(directory.names(channel_ids)),
            )
        )
    if method_ids and method_id not in method_ids:
        reasons.append(
            gettext(
                "{transfer_type} can be used only by a payer who is identified by: {methods}.",
                transfer_type=transfer_type.name,
                methods=listed(directory.names(method_ids)),
            )
        )
    return sentences(*reasons) if reasons else ""
