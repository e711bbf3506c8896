"""Codes that databases hold must keep their names."""

import json

import pytest

from webapp.changes.consequence_codes import ConsequenceCode
from webapp.changes.history.titles import TitleCode
from webapp.changes.wording.differences import Difference
from webapp.notifications.codes import NoticeCode
from webapp.text.messages import Message, gettext

STORED = {
    TitleCode: """due_assignments_settled first_administrator_created change_undone file_applied
        file_applied_through_api file_imported users_imported product_folded bulk_action
        demo_loaded starter_applied""",
    ConsequenceCode: """ads_disabled delivery_methods_disabled cards_cancelled commissions_ended
        orders_cancelled carts_deleted scheduled_payments_cancelled positive_balances_settled
        negative_balances_settled credit_paid credit_partly_paid credit_without_room
        credit_without_transfer_type logged_out""",
    NoticeCode: """broker_assigned broker_unassigned main_broker_assigned member_assigned
        member_unassigned main_member_assigned status_changed login_changed
        card_blocked card_unblocked card_cancelled
        proposal_waiting proposal_approved proposal_declined proposal_withdrawn proposal_lapsed
        request_waiting request_made_by_broker request_granted request_declined request_withdrawn
        request_lapsed reason_given requested_product_ending member_product_ending
        contact_administrator""",
}


@pytest.mark.parametrize("codes", STORED)
def test_no_stored_code_is_renamed_or_removed(codes):
    assert set(STORED[codes].split()) <= {code.stored for code in codes}


def test_a_difference_keeps_messages_apart_from_typed_text():
    difference = Difference("enabled", gettext("Enabled"), gettext("Yes"), "{typed}")
    read = Difference.from_json(json.loads(json.dumps(difference.to_json())))
    assert read == difference
    assert isinstance(read.old, Message)
    assert not isinstance(read.new, Message)


def test_a_difference_stored_as_text_is_still_shown():
    stored = ["products", "Products", "Basics", "Trading", True]
    assert str(Difference.from_json(stored)) == "Products: removed Basics; added Trading"
