"""The home page's checklist: each remaining step's sentence and link."""

from typing import NamedTuple

from flask import url_for

from webapp.diagnostics.checklist import Step, StepType, remaining_steps
from webapp.resolver import Network
from webapp.text.messages import gettext


class ChecklistLine(NamedTuple):
    label: str
    help: str
    # None while the step has to wait for an earlier one.
    url: str | None


_TEXTS = {
    StepType.CURRENCY: (
        gettext("Create a currency"),
        gettext("Skip the steps about money if your members do not pay each other."),
    ),
    StepType.ACCOUNT_TYPE: (
        gettext("Create an account type"),
        gettext("A user account in your currency, for members to own."),
    ),
    StepType.TRANSFER_TYPE: (
        gettext("Create a transfer type"),
        gettext("From that account type to itself, for members to pay each other by."),
    ),
    StepType.MEMBER_PRODUCT: (
        gettext("Create a product with the usual basics"),
        gettext("It lets members find each other and change their passwords."),
    ),
    StepType.ACCOUNT_PRODUCT: (
        gettext("Create a product for the account"),
        gettext(
            "Choose the account type. Then, under Accounts, set a negative balance limit and "
            "tick the transfer type in User payments."
        ),
    ),
    StepType.GROUP: (
        gettext("Create a group for members"),
        gettext("Every user is in one group."),
    ),
    StepType.ASSIGNMENT: (
        gettext("Assign the products to the group"),
        gettext("A product grants nothing until it is assigned."),
    ),
    StepType.OFFICE: (
        gettext("Register someone for the office"),
        gettext("The office does the daily work. If you need none, delete its group."),
    ),
    StepType.BROKER: (
        gettext("Register a broker"),
        gettext("Brokers look after members of their own. If you need none, delete their group."),
    ),
    StepType.MEMBERS: (
        gettext("Register two members"),
        gettext("Give each a password, and log in as one of them to try your network."),
    ),
}


def checklist(network: Network) -> list[ChecklistLine]:
    return [ChecklistLine(*_TEXTS[step.type], _url(step)) for step in remaining_steps(network)]


def _url(step: Step) -> str | None:
    match step.type:
        case StepType.CURRENCY:
            return url_for("lists.new", name="currencies")
        case StepType.ACCOUNT_TYPE:
            return url_for("lists.new", name="account_types")
        case StepType.TRANSFER_TYPE:
            return url_for("lists.new", name="transfer_types")
        case StepType.MEMBER_PRODUCT:
            return url_for("products.new", basics="on")
        case StepType.ACCOUNT_PRODUCT:
            return url_for("products.new")
        case StepType.GROUP:
            return url_for("groups.new")
    if step.group is None:
        return None
    if step.type is StepType.ASSIGNMENT:
        return url_for("assignments.of_group", id=step.group.id)
    return url_for("registration.new", group=step.group.id)
