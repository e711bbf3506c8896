"""Browsing and publishing advertisements and web shop articles."""

from webapp.catalog.conditions import AnyOf, IsOn
from webapp.catalog.kinds import (
    Flag,
    Grid,
    Interval,
    Maximum,
    Pick,
    Restriction,
    columns,
)
from webapp.catalog.options import Options
from webapp.catalog.setting import Setting
from webapp.text.messages import gettext

_BROWSES = AnyOf(IsOn("view_ads"), IsOn("view_webshop"))
_ADVERTISES = AnyOf(
    IsOn("enable_ads"), IsOn("publish_ads"), IsOn("enable_webshop"), IsOn("publish_webshop")
)

SETTINGS = (
    Setting(
        "view_ads",
        gettext("View advertisements"),
        Flag(),
        gettext("Browse other people's offers and wants."),
        enforced=True,
    ),
    Setting(
        "view_webshop",
        gettext("View web shop"),
        Flag(),
        gettext("Browse the articles that others sell."),
        enforced=True,
    ),
    Setting(
        "my_ad_interests",
        gettext("Advertisement interests"),
        Flag(),
        gettext("Save a search and be told of new advertisements that match it."),
    ),
    Setting(
        "my_ad_favorites",
        gettext("Advertisement favorites"),
        Flag(),
        gettext("Bookmark advertisements to find them again."),
        when=_BROWSES,
    ),
    Setting(
        "enable_ads",
        gettext("Enable advertisements"),
        Flag(),
        gettext("The user has a place for advertisements. Adding one also needs the next setting."),
        enforced=True,
    ),
    Setting(
        "publish_ads",
        gettext("Publish advertisements"),
        Flag(),
        gettext("The user can put up their own advertisements."),
        enforced=True,
    ),
    Setting(
        "ad_questions",
        gettext("Enable ad questions"),
        Flag(),
        gettext("Readers can ask questions under the user's advertisements."),
    ),
    Setting(
        "ads_require_authorization",
        gettext("Ads require authorization"),
        Restriction(of="publish_ads"),
        gettext("Advertisements wait for approval, unless another product publishes without it."),
        enforced=True,
    ),
    Setting(
        "enable_webshop",
        gettext("Enable web shop ads"),
        Flag(),
        gettext("The user can have a shop, with stock, delivery methods and orders."),
        enforced=True,
    ),
    Setting(
        "publish_webshop",
        gettext("Publish web shop ads"),
        Flag(),
        gettext("The user can put their own articles on sale."),
        enforced=True,
    ),
    Setting(
        "webshop_questions",
        gettext("Enable web shop questions"),
        Flag(),
        gettext("Shoppers can ask questions under the user's articles."),
    ),
    Setting(
        "webshop_requires_authorization",
        gettext("Web shop ads require authorization"),
        Restriction(of="publish_webshop"),
        gettext("Articles wait for approval, unless another product publishes without it."),
        enforced=True,
    ),
    Setting(
        "view_ads_in_currencies",
        gettext("View ads in other currencies"),
        Pick(
            Options(
                "currencies",
                gettext("only currencies other than that of the product's account"),
                lambda currency, product_values: currency != product_values.currency,
            )
        ),
        gettext("Also show advertisements priced in these currencies, without an account in them."),
        enforced=True,
    ),
    Setting(
        "max_ads",
        gettext("Maximum advertisements"),
        Maximum(),
        gettext("How many advertisements and articles the user can have at a time."),
        proposed_value=10,
        enforced=True,
    ),
    Setting(
        "max_categories_per_ad",
        gettext("Max. categories per ad"),
        Maximum(),
        gettext("How many categories one advertisement can be filed under."),
        needed_by=_ADVERTISES,
        proposed_value=3,
    ),
    Setting(
        "max_addresses_per_ad",
        gettext("Max. addresses per ad"),
        Maximum(),
        gettext("How many locations one advertisement can name."),
        needed_by=_ADVERTISES,
        proposed_value=1,
    ),
    Setting(
        "max_ad_description_size",
        gettext("Maximum description size (characters)"),
        Maximum(),
        gettext("How long an advertisement's text can be."),
        needed_by=_ADVERTISES,
        proposed_value=2000,
        enforced=True,
    ),
    Setting(
        "max_images_per_ad",
        gettext("Max. images per ad"),
        Maximum(),
        gettext("How many pictures one advertisement can have."),
        needed_by=_ADVERTISES,
        proposed_value=5,
    ),
    Setting(
        "default_publication_time",
        gettext("Default publication time"),
        Interval(),
        gettext("How long a new advertisement runs unless its owner says otherwise."),
        when=_BROWSES,
        limited_by="max_publication_time",
        below="max_publication_time",
        enforced=True,
    ),
    Setting(
        "max_publication_time",
        gettext("Maximum publication time"),
        Interval(may_be_unlimited=True),
        gettext(
            "The longest that an advertisement can run. With none set, nothing can be published."
        ),
        proposed_value="6 months",
        enforced=True,
    ),
    Setting(
        "my_ad_fields",
        gettext("Ad fields"),
        Grid(
            "ad_fields",
            columns(enabled=gettext("Enabled"), view=gettext("View"), manage=gettext("Manage")),
        ),
        gettext("The custom fields on the user's own advertisements."),
    ),
)
