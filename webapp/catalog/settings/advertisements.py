"""Browsing and publishing advertisements and web shop articles."""

from webapp.catalog.conditions import AnyOf, IsSet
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

_BROWSES = AnyOf(IsSet("view_ads"), IsSet("view_webshop"))
_ADVERTISES = AnyOf(
    IsSet("enable_ads"), IsSet("publish_ads"), IsSet("enable_webshop"), IsSet("publish_webshop")
)

SETTINGS = (
    Setting("view_ads", "View advertisements", Flag(), "Browse other people's offers and wants."),
    Setting(
        "view_webshop",
        "View web shop",
        Flag(),
        "Browse the articles that others sell.",
        enforced=True,
    ),
    Setting(
        "my_ad_interests",
        "Advertisement interests",
        Flag(),
        "Save a search and be told of new advertisements that match it.",
    ),
    Setting(
        "my_ad_favorites",
        "Advertisement favorites",
        Flag(),
        "Bookmark advertisements to find them again.",
        when=_BROWSES,
    ),
    Setting(
        "enable_ads",
        "Enable advertisements",
        Flag(),
        "The user has a place for advertisements. Adding one also needs the next setting.",
        enforced=True,
    ),
    Setting(
        "publish_ads",
        "Publish advertisements",
        Flag(),
        "The user can put up their own advertisements.",
        enforced=True,
    ),
    Setting(
        "ad_questions",
        "Enable ad questions",
        Flag(),
        "Readers can ask questions under the user's advertisements.",
    ),
    Setting(
        "ads_require_authorization",
        "Ads require authorization",
        Restriction(of="publish_ads"),
        "Advertisements wait for approval, unless another product publishes without it.",
        enforced=True,
    ),
    Setting(
        "enable_webshop",
        "Enable web shop ads",
        Flag(),
        "The user can have a shop, with stock, delivery methods and orders.",
        enforced=True,
    ),
    Setting(
        "publish_webshop",
        "Publish web shop ads",
        Flag(),
        "The user can put their own articles on sale.",
        enforced=True,
    ),
    Setting(
        "webshop_questions",
        "Enable web shop questions",
        Flag(),
        "Shoppers can ask questions under the user's articles.",
    ),
    Setting(
        "webshop_requires_authorization",
        "Web shop ads require authorization",
        Restriction(of="publish_webshop"),
        "Articles wait for approval, unless another product publishes without it.",
        enforced=True,
    ),
    Setting(
        "view_ads_in_currencies",
        "View ads in other currencies",
        Pick(
            Options(
                "currencies",
                "currencies other than that of the product's account",
                lambda currency, sheet: currency != sheet.currency,
            )
        ),
        "Also show advertisements priced in these currencies, without an account in them.",
    ),
    Setting(
        "max_ads",
        "Maximum advertisements",
        Maximum(),
        "How many advertisements and articles the user can have at a time.",
        needed_by=_ADVERTISES,
        offer=10,
        enforced=True,
    ),
    Setting(
        "max_categories_per_ad",
        "Max. categories per ad",
        Maximum(),
        "How many categories one advertisement can be filed under.",
        needed_by=_ADVERTISES,
        offer=3,
    ),
    Setting(
        "max_addresses_per_ad",
        "Max. addresses per ad",
        Maximum(),
        "How many locations one advertisement can name.",
        needed_by=_ADVERTISES,
        offer=1,
    ),
    Setting(
        "max_ad_description_size",
        "Maximum description size (characters)",
        Maximum(),
        "How long an advertisement's text can be.",
        needed_by=_ADVERTISES,
        offer=2000,
        enforced=True,
    ),
    Setting(
        "max_images_per_ad",
        "Max. images per ad",
        Maximum(),
        "How many pictures one advertisement can have.",
        needed_by=_ADVERTISES,
        offer=5,
    ),
    Setting(
        "default_publication_time",
        "Default publication time",
        Interval(),
        "How long a new advertisement runs unless its owner says otherwise.",
        when=_BROWSES,
        cut_to="max_publication_time",
        below="max_publication_time",
        enforced=True,
    ),
    Setting(
        "max_publication_time",
        "Maximum publication time",
        Interval(may_be_unlimited=True),
        "The longest that an advertisement can run. With none set, nothing can be published.",
        needed_by=_ADVERTISES,
        offer="6 months",
        enforced=True,
    ),
    Setting(
        "my_ad_fields",
        "Ad fields",
        Grid("ad_fields", columns("enabled view manage")),
        "The custom fields on the user's own advertisements.",
    ),
)
