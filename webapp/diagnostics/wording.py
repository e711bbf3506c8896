"""The heading and the sentence of each kind of health finding."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from webapp.diagnostics.findings import Finding, Kind
from webapp.network.calendar import format_moment, moment_from
from webapp.text.messages import gettext, listed, ngettext, quoted


class Topic(Enum):
    """A section of the home page, in its order. Several kinds of finding may share one."""

    UNMET_NEEDS = auto()
    PASSWORDS = auto()
    ENDING = auto()
    NEEDLESS = auto()
    NO_EFFECT = auto()
    GIVEN_TWICE = auto()
    UNUSED = auto()


HEADINGS = {
    Topic.UNMET_NEEDS: gettext("Rights that lack what they need"),
    Topic.PASSWORDS: gettext("Passwords that cannot be changed"),
    Topic.ENDING: gettext("Assignments about to end"),
    Topic.NEEDLESS: gettext("Needless individual assignments"),
    Topic.NO_EFFECT: gettext("Settings with no effect"),
    Topic.GIVEN_TWICE: gettext("One account from two products"),
    Topic.UNUSED: gettext("Unused products"),
}


class _Wording(NamedTuple):
    topic: Topic
    describe: Callable[[Finding], str]


def topic_of(finding: Finding) -> Topic:
    return _WORDINGS[finding.kind].topic


def describe(finding: Finding) -> str:
    return _WORDINGS[finding.kind].describe(finding)


def _format_end(finding: Finding) -> str:
    end = moment_from(finding.ends)
    assert end
    return format_moment(end)


def _setting_names(finding: Finding) -> dict[str, str]:
    assert finding.setting
    return {"setting": quoted(finding.setting.label), "product": finding.product.name}


def _unmet_need(finding: Finding) -> str:
    names = _setting_names(finding) | {"missing": finding.missing}
    if finding.counts_groups:
        return ngettext(
            "{setting} in {product}, for {count} group: {missing}",
            "{setting} in {product}, for {count} groups: {missing}",
            finding.count,
            **names,
        )
    return ngettext(
        "{setting} in {product}, for {count} user: {missing}",
        "{setting} in {product}, for {count} users: {missing}",
        finding.count,
        **names,
    )


def _no_password_change(finding: Finding) -> str:
    assert finding.group
    return ngettext(
        "{count} user in {group} cannot change their own password.",
        "{count} users in {group} cannot change their own password.",
        finding.count,
        group=finding.group.name,
    )


def _group_assignment_ending(finding: Finding) -> str:
    assert finding.group
    return gettext(
        "{group} has {product} until {end}.",
        group=finding.group.name,
        product=finding.product.name,
        end=_format_end(finding),
    )


def _individual_assignments_ending(finding: Finding) -> str:
    names = {"product": finding.product.name, "end": _format_end(finding)}
    if finding.has_later_ends:
        return ngettext(
            "{product} is about to end for {count} user: the first has it until {end}.",
            "{product} is about to end for {count} users: the first has it until {end}.",
            finding.count,
            **names,
        )
    return ngettext(
        "{product} is about to end for {count} user: it counts until {end}.",
        "{product} is about to end for {count} users: it counts until {end}.",
        finding.count,
        **names,
    )


def _needless_assignments(finding: Finding) -> str:
    return ngettext(
        "{product} is assigned individually to {count} user whose group gives it anyway.",
        "{product} is assigned individually to {count} users whose group gives it anyway.",
        finding.count,
        product=finding.product.name,
    )


def _scope_not_accessible(finding: Finding) -> str:
    names = _setting_names(finding)
    if finding.counts_groups:
        return ngettext(
            "{setting} in {product}, for {count} group: it names groups that no product "
            "makes accessible.",
            "{setting} in {product}, for {count} groups: it names groups that no product "
            "makes accessible.",
            finding.count,
            **names,
        )
    return ngettext(
        "{setting} in {product}, for {count} user: it names groups that no product "
        "makes accessible.",
        "{setting} in {product}, for {count} users: it names groups that no product "
        "makes accessible.",
        finding.count,
        **names,
    )


def _feature_without_allowance(finding: Finding) -> str:
    names = _setting_names(finding)
    if finding.counts_groups:
        return ngettext(
            "{setting} in {product}, for {count} group: the feature is switched on, but no "
            "product gives any.",
            "{setting} in {product}, for {count} groups: the feature is switched on, but no"
            " product gives any.",
            finding.count,
            **names,
        )
    return ngettext(
        "{setting} in {product}, for {count} user: the feature is switched on, but no "
        "product gives any.",
        "{setting} in {product}, for {count} users: the feature is switched on, but no "
        "product gives any.",
        finding.count,
        **names,
    )


def _restriction_lifted(finding: Finding) -> str:
    others = (name or gettext("another product") for name in finding.lifted_by)
    names = _setting_names(finding) | {"others": listed(others, 3)}
    if finding.counts_groups:
        return ngettext(
            "{setting} in {product}, for {count} group: it is lifted by {others}.",
            "{setting} in {product}, for {count} groups: it is lifted by {others}.",
            finding.count,
            **names,
        )
    return ngettext(
        "{setting} in {product}, for {count} user: it is lifted by {others}.",
        "{setting} in {product}, for {count} users: it is lifted by {others}.",
        finding.count,
        **names,
    )


def _restriction_without_right(finding: Finding) -> str:
    names = _setting_names(finding)
    if finding.counts_groups:
        return ngettext(
            "{setting} in {product}, for {count} group: the product does not grant what it "
            "restricts.",
            "{setting} in {product}, for {count} groups: the product does not grant what it"
            " restricts.",
            finding.count,
            **names,
        )
    return ngettext(
        "{setting} in {product}, for {count} user: the product does not grant what it restricts.",
        "{setting} in {product}, for {count} users: the product does not grant what it restricts.",
        finding.count,
        **names,
    )


def _account_given_twice(finding: Finding) -> str:
    assert finding.other_product
    names = {
        "product": finding.product.name,
        "other": finding.other_product.name,
        "account": finding.account_name,
    }
    if finding.counts_groups:
        return ngettext(
            "{product} and {other} both give {account} to {count} group, so the wider limit"
            " of each pair wins.",
            "{product} and {other} both give {account} to {count} groups, so the wider "
            "limit of each pair wins.",
            finding.count,
            **names,
        )
    return ngettext(
        "{product} and {other} both give {account} to {count} user, so the wider limit "
        "of each pair wins.",
        "{product} and {other} both give {account} to {count} users, so the wider limit"
        " of each pair wins.",
        finding.count,
        **names,
    )


def _unused_product(finding: Finding) -> str:
    return gettext("{product} is assigned to nobody.", product=finding.product.name)


_WORDINGS = {
    Kind.UNMET_NEED: _Wording(Topic.UNMET_NEEDS, _unmet_need),
    Kind.NO_PASSWORD_CHANGE: _Wording(Topic.PASSWORDS, _no_password_change),
    Kind.GROUP_ASSIGNMENT_ENDING: _Wording(Topic.ENDING, _group_assignment_ending),
    Kind.INDIVIDUAL_ASSIGNMENTS_ENDING: _Wording(Topic.ENDING, _individual_assignments_ending),
    Kind.NEEDLESS_ASSIGNMENTS: _Wording(Topic.NEEDLESS, _needless_assignments),
    Kind.SCOPE_NOT_ACCESSIBLE: _Wording(Topic.NO_EFFECT, _scope_not_accessible),
    Kind.FEATURE_WITHOUT_ALLOWANCE: _Wording(Topic.NO_EFFECT, _feature_without_allowance),
    Kind.RESTRICTION_LIFTED: _Wording(Topic.NO_EFFECT, _restriction_lifted),
    Kind.RESTRICTION_WITHOUT_RIGHT: _Wording(Topic.NO_EFFECT, _restriction_without_right),
    Kind.ACCOUNT_GIVEN_TWICE: _Wording(Topic.GIVEN_TWICE, _account_given_twice),
    Kind.UNUSED_PRODUCT: _Wording(Topic.UNUSED, _unused_product),
}
