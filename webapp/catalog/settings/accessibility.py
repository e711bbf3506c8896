"""Which other users and groups someone can reach, find and see."""

from webapp.catalog.conditions import Is, IsNot
from webapp.catalog.kinds import (
    Grid,
    GroupPick,
    Ladder,
    Pick,
    Scope,
    choices,
    columns,
)
from webapp.catalog.setting import Setting
from webapp.catalog.settings.filters import USER_GROUPS, marked_as_filter
from webapp.text.messages import gettext

SETTINGS = (
    Setting(
        "accessible_groups",
        gettext("Accessible user groups"),
        Scope("accessible_groups_specific", gettext("All groups")),
        gettext(
            "The groups whose users can be reached at all. Searching, viewing and "
            "managing never go "
            "beyond them."
        ),
        enforced=True,
    ),
    Setting(
        "accessible_groups_specific",
        gettext("Specific accessible user groups"),
        GroupPick(USER_GROUPS),
        gettext(
            "The groups to reach. A group set stands for its groups, also those that join later."
        ),
        when=Is("accessible_groups", "specific"),
        auxiliary=True,
        enforced=True,
    ),
    Setting(
        "search_groups",
        gettext("Search users on groups"),
        Scope("search_groups_specific"),
        gettext("Whose users turn up in the user search. Only accessible groups count."),
        when=IsNot("accessible_groups", "none"),
        limited_by="accessible_groups",
        enforced=True,
    ),
    Setting(
        "search_groups_specific",
        gettext("Groups allowed on search"),
        GroupPick(USER_GROUPS),
        gettext("The groups to search in. This does not reveal their names as filters."),
        when=Is("search_groups", "specific"),
        auxiliary=True,
        required=True,
        enforced=True,
    ),
    Setting(
        "view_profile_groups",
        gettext("View user profile on groups"),
        Scope("view_profile_groups_specific"),
        gettext("Whose profile pages can be opened. Only accessible groups count."),
        when=IsNot("accessible_groups", "none"),
        limited_by="accessible_groups",
        enforced=True,
    ),
    Setting(
        "view_profile_groups_specific",
        gettext("Groups for view profile"),
        GroupPick(USER_GROUPS),
        gettext("The groups whose profile pages can be opened."),
        when=Is("view_profile_groups", "specific"),
        auxiliary=True,
        enforced=True,
    ),
    Setting(
        "map_groups",
        gettext("View user directory (map) on groups"),
        Scope("map_groups_specific"),
        gettext("Whose users are pinned on the map. Only accessible groups count."),
        when=IsNot("accessible_groups", "none"),
        limited_by="accessible_groups",
    ),
    Setting(
        "map_groups_specific",
        gettext("Groups for user directory (map)"),
        GroupPick(USER_GROUPS),
        gettext("The groups whose users are pinned on the map."),
        when=Is("map_groups", "specific"),
        auxiliary=True,
    ),
    Setting(
        "other_profile_fields",
        gettext("Profile fields of other users"),
        Grid(
            "profile_fields",
            columns(
                visible=gettext("Visible"),
                user_filter=gettext("User filter"),
                user_list=gettext("User list"),
                user_keywords=gettext("User keywords"),
                map_filter=gettext("Map filter"),
                map_result=gettext("Map result"),
            )
            + columns(
                ad_filter=gettext("Advertisement filter"),
                ad_keywords=gettext("Advertisement keyword"),
            ),
        ),
        gettext(
            "Where each field of other people's profiles is shown, and where it can be searched."
        ),
        enforced=True,
        answered_rows=gettext("The image is for other applications."),
        answered_only=(
            "map_filter",
            "map_result",
            "ad_filter",
            "ad_keywords",
        ),
    ),
    Setting(
        "other_simple_search_fields",
        gettext("Profile fields in simple users search"),
        Pick(marked_as_filter("other_profile_fields")),
        gettext("Filters offered straight away, before the advanced search is opened."),
        enforced=True,
    ),
    Setting(
        "group_visibility",
        gettext("Group (field and filter) visibility"),
        Ladder(
            choices(
                none=gettext("None"),
                group_set=gettext("Group set only"),
                group=gettext("Group and group set"),
            )
        ),
        gettext(
            "Whether other people's group, or just their group set, is revealed in profiles and "
            "filters."
        ),
        when=IsNot("accessible_groups", "none"),
        enforced=True,
    ),
    Setting(
        "group_filter_default",
        gettext("Group filter default"),
        Scope("group_filter_default_specific"),
        gettext("The groups already selected when a search opens."),
        when=IsNot("group_visibility", "none"),
        limited_by="accessible_groups",
        enforced=True,
    ),
    Setting(
        "group_filter_default_specific",
        gettext("Default groups on filter"),
        GroupPick(USER_GROUPS),
        gettext("The groups that a fresh search starts with."),
        when=Is("group_filter_default", "specific"),
        auxiliary=True,
        required=True,
        enforced=True,
    ),
)
