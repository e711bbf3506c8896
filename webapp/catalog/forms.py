"""Which settings appear on the form of each type of product, in which sections and order."""

from webapp.catalog.entities import ADMINISTRATOR, BROKER, MEMBER
from webapp.catalog.setting import Form, Section
from webapp.catalog.settings import SETTINGS
from webapp.text.messages import gettext


def _section(slug: str, title: str, keys: str, **headings: str) -> Section:
    return Section(slug, title, tuple(SETTINGS[key] for key in keys.split()), headings)


_MEMBER = (
    _section(
        "accessibility",
        gettext("Accessibility and visibility of groups and users"),
        """
        accessible_groups accessible_groups_specific search_groups search_groups_specific
        view_profile_groups view_profile_groups_specific map_groups map_groups_specific
        other_profile_fields other_simple_search_fields group_visibility group_filter_default
        group_filter_default_specific
        """,
    ),
    _section(
        "general",
        gettext("General"),
        """
        my_profile_fields my_privacy_settings my_records default_quick_access agreements
        manage_my_agreements my_passwords manage_my_channels my_authorized_applications
        my_identity_provider_links my_quick_access_settings my_contacts my_contact_fields
        invite_users max_invitation_recipients register_groups my_notification_settings
        my_access_clients max_addresses max_mobile_phones max_landline_phones max_profile_images
        max_content_images max_contact_infos contact_info_fields operators max_operators
        operator_profile_fields my_documents view_shared_documents custom_operations wizards
        my_tokens activate_tokens_for_others show_brokers show_activation_date
        """,
    ),
    _section(
        "accounts",
        gettext("Accounts"),
        """
        user_account account_visibility account_personal_visibility account_shown_to_others
        payment_filters initial_credit initial_credit_transfer_type negative_limit
        max_personal_negative_limit positive_limit max_per_payment max_per_day max_per_week
        max_per_month max_per_year payments_to_system payments_to_users payments_to_self
        payments_to_external receive_pos_payments receive_ticket_payments make_ticket_payments
        chargebacks request_from_system request_from_users receive_payment_requests account_fees
        visible_transaction_fields visible_voucher_fields my_tickets my_payment_requests
        my_scheduled_payments my_payment_authorization my_external_payments my_batch_payments
        transfer_status_flows transfer_custom_operations custom_web_services my_vouchers
        operator_payments
        """,
        account_visibility=gettext("This account"),
        visible_transaction_fields=gettext("All of the user's accounts"),
    ),
    _section(
        "advertisements",
        gettext("Advertisements"),
        """
        view_ads view_webshop my_ad_interests my_ad_favorites enable_ads publish_ads ad_questions
        ads_require_authorization enable_webshop publish_webshop webshop_questions
        webshop_requires_authorization view_ads_in_currencies max_ads max_categories_per_ad
        max_addresses_per_ad max_ad_description_size max_images_per_ad default_publication_time
        max_publication_time my_ad_fields
        """,
    ),
    _section(
        "messages",
        gettext("Messages & Notifications"),
        """
        messages max_message_recipients message_categories_to_system forward_messages
        max_sms_per_month notifications my_references my_payment_feedbacks
        """,
    ),
)

_BROKER = (
    _section(
        "general",
        gettext("General"),
        """
        my_profile_fields my_privacy_settings my_records default_quick_access agreements
        manage_my_agreements my_passwords manage_my_channels my_authorized_applications
        my_identity_provider_links my_quick_access_settings my_contacts my_contact_fields
        invite_users max_invitation_recipients my_notification_settings my_access_clients
        max_addresses max_mobile_phones max_landline_phones max_profile_images max_content_images
        operators max_operators operator_profile_fields
        """,
    ),
    _section(
        "messages",
        gettext("Messages"),
        """
        messages max_message_recipients max_sms_per_month notifications
        """,
    ),
    _section(
        "user-management",
        gettext("User management"),
        """
        user_view_permissions user_register_groups user_profile_fields user_simple_search_fields
        user_hidden_fields user_privacy_controlled_fields user_group_visibility
        user_privacy_settings user_operators user_block user_disabled user_removed user_purged
        user_brokers user_pending user_contact_infos user_sessions user_passwords user_channels
        user_authorized_applications user_identity_provider_links user_contacts
        user_contact_fields user_agreements user_custom_images user_quick_access_settings
        user_bulk_actions user_custom_operations user_wizards user_mailings user_tokens
        user_access_clients user_trusted_devices user_device_pins
        """,
    ),
    _section(
        "user-accounts",
        gettext("User accounts"),
        """
        user_accounts user_accounts_visibility user_payments_to_users user_payments_to_system
        user_payments_to_self user_external_payments user_payments_to_external user_chargebacks
        user_tickets user_create_tickets user_payment_requests user_request_from_system
        user_request_from_users user_payment_filters user_scheduled_payments
        user_cancel_authorization user_batch_payments user_balance_limits user_payment_limits
        user_export_balances user_authorize_payments visible_transaction_fields
        visible_voucher_fields transfer_status_flows transfer_custom_operations
        custom_web_services user_vouchers user_batch_vouchers
        """,
    ),
    _section(
        "user-data",
        gettext("User data"),
        """
        user_ads user_webshop user_pending_ads user_webshop_settings user_webshop_purchases
        user_webshop_sales user_pending_webshop user_ad_fields user_ad_interests user_ad_favorites
        user_references user_payment_feedbacks user_notification_settings user_records
        user_documents view_shared_documents
        """,
    ),
)

_ADMINISTRATOR = (
    _section(
        "general",
        gettext("General"),
        """
        my_profile_fields my_privacy_settings my_records default_quick_access agreements
        manage_my_agreements my_passwords manage_my_channels my_authorized_applications
        my_identity_provider_links my_quick_access_settings my_contacts my_contact_fields
        invite_users max_invitation_recipients my_notification_settings my_access_clients
        max_addresses max_mobile_phones max_landline_phones max_profile_images
        """,
    ),
    _section(
        "configuration",
        gettext("Configuration"),
        """
        system_configuration manage_configurations account_configuration user_configuration
        accessible_groups_products product_management ad_configuration
        """,
    ),
    _section(
        "system",
        gettext("System"),
        """
        system_records system_alerts error_logs configuration_logs user_logs access_log
        system_reports sms_messages system_custom_operations system_wizards message_categories
        system_image_categories document_categories imports oidc_clients
        """,
    ),
    _section(
        "accounts",
        gettext("Accounts"),
        """
        authorization_roles visible_transaction_fields visible_voucher_fields
        transfer_status_flows transfer_custom_operations custom_web_services voucher_types
        voucher_configurations user_vouchers user_batch_vouchers archived_accounts
        """,
    ),
    _section(
        "system-accounts",
        gettext("System accounts"),
        """
        system_accounts system_to_system_payments system_to_user_payments system_chargebacks
        system_payment_filters system_payment_requests system_request_from_users
        system_external_payments system_to_external_payments system_scheduled_payments
        system_cancel_authorization account_fee_charges
        """,
    ),
    _section(
        "user-management",
        gettext("User management"),
        """
        accessible_groups accessible_groups_specific map_groups map_groups_specific
        accessible_admin_groups accessible_admin_groups_specific user_profile_fields
        user_simple_search_fields user_privacy_controlled_fields user_hidden_fields
        user_change_group user_individual_products user_view_permissions user_register user_alerts
        user_privacy_settings user_operators user_block user_disabled user_removed user_purged
        user_brokers user_pending user_contact_infos user_sessions user_web_service_login
        user_passwords user_channels user_authorized_applications user_identity_provider_links
        user_contacts user_contact_fields user_agreements user_custom_images
        user_quick_access_settings user_bulk_actions user_custom_operations user_wizards
        user_mailings user_tokens user_access_clients user_trusted_devices user_device_pins
        """,
    ),
    _section(
        "user-accounts",
        gettext("User accounts"),
        """
        user_accounts user_accounts_visibility user_payments_to_users user_payments_to_system
        user_payments_to_self user_external_payments user_payments_to_external user_chargebacks
        user_tickets user_create_tickets user_payment_requests user_request_from_system
        user_request_from_users user_payment_filters user_scheduled_payments
        user_cancel_authorization user_batch_payments user_balance_limits user_payment_limits
        user_export_balances
        """,
    ),
    _section(
        "user-data",
        gettext("User data"),
        """
        user_ads user_webshop user_pending_ads user_webshop_settings user_webshop_purchases
        user_webshop_sales user_pending_webshop user_ad_fields user_ad_interests user_ad_favorites
        user_references user_payment_feedbacks user_notification_settings user_records
        user_documents view_shared_documents manage_shared_documents
        """,
    ),
    _section(
        "messages",
        gettext("Messages"),
        """
        view_system_messages manage_system_messages send_system_messages send_messages_to_groups
        max_message_recipients max_sms_per_month
        """,
    ),
    _section(
        "notifications",
        gettext("Notifications"),
        """
        admin_notifications_enabled forward_system_messages admin_notifications
        """,
    ),
    _section(
        "content",
        gettext("Content management"),
        """
        manage_content view_system_images manage_system_images translations voucher_templates
        """,
    ),
)

FORMS = {
    ADMINISTRATOR: Form(ADMINISTRATOR, _ADMINISTRATOR),
    MEMBER: Form(MEMBER, _MEMBER),
    BROKER: Form(BROKER, _BROKER),
}
