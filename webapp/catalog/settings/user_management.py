"""What brokers and administrators may do to the users whom they manage."""

from webapp.catalog.conditions import Is, IsNot
from webapp.catalog.kinds import (
    Column,
    Flag,
    Grid,
    GroupPick,
    Ladder,
    Level,
    Pick,
    Scope,
    choices,
    columns,
)
from webapp.catalog.options import Row
from webapp.catalog.setting import Setting
from webapp.catalog.settings.filters import (
    ACCESS_CLIENTS,
    ADMIN_GROUPS,
    TOKENS,
    USER_GROUPS,
    USER_PRODUCTS,
    marked_as_filter,
    scoped,
    token_type_is,
)
from webapp.catalog.things import ADMINISTRATOR

_is_nfc = token_type_is("nfc_tag", "nfc_device")


def _not_nfc(row: Row) -> bool:
    return not _is_nfc(row)


SETTINGS = (
    Setting(
        "user_view_permissions",
        "See configuration and permission of accessible users",
        Flag(),
        "Open a managed user's products and active product.",
        over_user=True,
    ),
    Setting(
        "user_register_groups",
        "User registration",
        GroupPick(USER_GROUPS),
        "The groups in which the broker can sign up members, who then become theirs.",
    ),
    Setting(
        "user_profile_fields",
        "Profile fields of other users",
        Grid(
            "profile_fields",
            (
                *columns("visible editable user_filter user_list user_keywords"),
                Column("map_filter", "Map filter", (ADMINISTRATOR,)),
                Column("map_result", "Map result", (ADMINISTRATOR,)),
                *columns(
                    "ad_filter ad_keywords record_filter record_keywords",
                    ad_filter="Advertisement filter",
                    ad_keywords="Advertisement keyword",
                ),
            ),
        ),
        "Which fields of managed users can be seen, edited, listed and searched.",
        over_user=True,
    ),
    Setting(
        "user_simple_search_fields",
        "Profile fields in simple users search",
        Pick(marked_as_filter("user_profile_fields")),
        "Filters on managed users offered before the advanced search is opened.",
    ),
    Setting(
        "user_hidden_fields",
        "View hidden user profile fields",
        Flag(),
        "Also see the fields that a managed user keeps from the public.",
        over_user=True,
    ),
    Setting(
        "user_privacy_controlled_fields",
        "View privacy-controlled profile fields",
        Pick("profile_fields"),
        "Fields that can be read even though privacy control covers them.",
        over_user=True,
    ),
    Setting(
        "user_group_visibility",
        "Group (field and filter) visibility",
        Ladder(choices("none group_set group", group_set="Group set only")),
        "Whether the broker sees their members' group, or only its group set.",
    ),
    Setting(
        "user_privacy_settings",
        "User privacy settings",
        Level(),
        "See or change which profile fields a managed user keeps private.",
        over_user=True,
    ),
    Setting(
        "user_operators",
        "User operators",
        Level(),
        "See or manage a user's staff logins and their groups.",
        over_user=True,
    ),
    Setting(
        "user_block",
        "Manage blocked users",
        Flag(),
        "Block a user from logging in, lift the block, and read their status history.",
        over_user=True,
    ),
    Setting(
        "user_disabled",
        "Disabled users",
        Level(),
        "See disabled users, or also disable and re-enable them.",
        over_user=True,
    ),
    Setting(
        "user_removed",
        "Removed users",
        Level(),
        "See removed users, or also remove a user for good.",
        over_user=True,
    ),
    Setting(
        "user_purged",
        "Purged users",
        Level(),
        "See purged users, or also erase a removed user's personal data.",
        over_user=True,
    ),
    Setting(
        "user_brokers",
        "User brokers",
        Level(),
        "See a user's brokers and their history, or also add, end and promote them.",
        over_user=True,
    ),
    Setting(
        "user_pending",
        "Pending users",
        Level(),
        "See users awaiting activation, or also activate or delete them. Brokers reach only those"
        " they registered.",
        over_user=True,
    ),
    Setting(
        "user_contact_infos",
        "Manage additional contact information",
        Flag(),
        "Edit the extra contacts on a managed user's profile.",
        over_user=True,
    ),
    Setting(
        "user_sessions",
        "Connected users",
        Level(),
        "See who is logged in, or also log them out.",
        over_user=True,
    ),
    Setting(
        "user_passwords",
        "Passwords",
        Grid(
            "password_types", columns("change enable unblock reset", enable="Disable or activate")
        ),
        "What may be done with a managed user's passwords.",
        over_user=True,
    ),
    Setting(
        "user_channels",
        "User channels access",
        Level(),
        "See or switch the channels through which a managed user gets in.",
        over_user=True,
    ),
    Setting(
        "user_authorized_applications",
        "User authorized applications",
        Level(),
        "See or revoke the applications that a managed user has let in.",
        over_user=True,
    ),
    Setting(
        "user_identity_provider_links",
        "User identity provider links",
        Level(),
        "See or cut a managed user's links to outside login providers.",
        over_user=True,
    ),
    Setting(
        "user_contacts",
        "Contacts list",
        Level(),
        "See or edit a managed user's address book.",
        over_user=True,
    ),
    Setting(
        "user_contact_fields",
        "User contact fields",
        Grid("contact_fields", columns("view manage")),
        "The extra fields to see or edit in a managed user's address book.",
        when=IsNot("user_contacts", "none"),
        over_user=True,
    ),
    Setting(
        "user_agreements",
        "View user agreements",
        Flag(),
        "See which agreements a managed user accepted, and when.",
        over_user=True,
    ),
    Setting(
        "user_custom_images",
        "User custom images",
        Flag(),
        "Look after the pictures that a managed user uploaded for formatted text.",
        over_user=True,
    ),
    Setting(
        "user_quick_access_settings",
        "Quick access settings",
        Level(),
        "See or rearrange a managed user's home page shortcuts.",
        over_user=True,
    ),
    Setting(
        "user_bulk_actions",
        "Bulk actions",
        Level(),
        "Follow, or also start, an action on many users at once.",
    ),
    Setting(
        "user_custom_operations",
        "Run custom operations over users",
        Pick(scoped("custom_operations", "user")),
        "Scripted actions that can be run on a managed user.",
        over_user=True,
    ),
    Setting(
        "user_wizards",
        "Run wizards over users",
        Pick(scoped("wizards", "user")),
        "Step-by-step forms that can be filled in for a managed user.",
        over_user=True,
    ),
    Setting(
        "user_mailings", "Mailings", Level(), "Read, or also send, circulars to managed users."
    ),
    Setting(
        "user_tokens",
        "User tokens",
        Grid(
            TOKENS,
            (
                Column("view", "View"),
                Column("create", "Create", only=_not_nfc, only_for="tokens other than NFC"),
                Column("activate", "Activate", only=_not_nfc, only_for="tokens other than NFC"),
                *columns("block unblock cancel change_dates"),
                Column("personalize", "Personalize", only=_is_nfc, only_for="NFC tokens"),
                Column("initialize", "Initialize", only=_is_nfc, only_for="NFC tokens"),
            ),
        ),
        "What may be done with managed users' cards and tags, by type.",
        over_user=True,
    ),
    Setting(
        "user_access_clients",
        "Access clients",
        Grid(ACCESS_CLIENTS, columns("view manage block unblock activate unassign")),
        "What may be done with the devices and programs that connect for a managed user.",
        over_user=True,
    ),
    Setting(
        "user_trusted_devices",
        "Trusted devices",
        Level(),
        "See or remove the phones that a managed user has confirmed.",
        over_user=True,
    ),
    Setting(
        "user_device_pins",
        "Device PINs",
        Level(),
        "See or remove the PINs that a managed user set on their devices.",
        over_user=True,
    ),
    Setting(
        "accessible_admin_groups",
        "Accessible administrator groups",
        Scope("accessible_admin_groups_specific", "All groups", of_admins=True),
        "The groups whose administrators can be seen and managed.",
    ),
    Setting(
        "accessible_admin_groups_specific",
        "Specific accessible administrator groups",
        GroupPick(ADMIN_GROUPS),
        "The administrator groups to reach.",
        when=Is("accessible_admin_groups", "specific"),
        auxiliary=True,
    ),
    Setting(
        "user_change_group",
        "Change group",
        Level(),
        "Read a user's past groups, or also move them to another accessible group.",
        over_user=True,
    ),
    Setting(
        "user_individual_products",
        "Add / remove individual products",
        Pick(USER_PRODUCTS),
        "The products that can be given to, and taken from, a single user.",
        over_user=True,
    ),
    Setting("user_register", "User registration", Flag(), "Create users in the accessible groups."),
    Setting(
        "user_alerts",
        "View user alerts",
        Flag(),
        "Read the warnings raised about single users, such as repeated wrong passwords.",
    ),
    Setting(
        "user_web_service_login",
        "Login users via web services",
        Pick("identification_methods"),
        "How users may be identified when an outside site logs them in through this administrator.",
    ),
)
