"""Commands for many users at once. Each plan finds the matching users again."""

from typing import Self

import sqlalchemy as sa
from pydantic import BaseModel, ConfigDict

from webapp.access.user_search import FieldFilters, UserFilter
from webapp.catalog.directory import Directory
from webapp.catalog.entities import ADMINISTRATOR, BROKER, PRODUCT_TYPES_OF, Group, Period
from webapp.changes.commands.assignments import period_from_now
from webapp.changes.commands.base import Command
from webapp.changes.commands.users import move_user
from webapp.changes.history.titles import TitleCode
from webapp.changes.planning.bulk_moves import (
    AddProduct,
    BulkMove,
    ChangeGroup,
    RemoveEnd,
    RemoveIfInherited,
    RemoveProduct,
    SettlePeriods,
    UserSelection,
    cohorts_with_due_period,
    group_after,
)
from webapp.changes.planning.draft import Draft
from webapp.models import BrokeringRow, UserRow, db, is_in
from webapp.text.message_codes import CodedMessage
from webapp.text.messages import ngettext
from webapp.users.records import count_users, user_by_name, usernames, users_where


class UserSearch(BaseModel):
    """A `UserFilter` that names its broker by id, and so outlives a rename."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    text: str = ""
    group_id: int | None = None
    status: str = ""
    # 0 for a broker who does not exist.
    broker_id: int | None = None
    product_id: int | None = None
    individually: bool = False
    fields: FieldFilters = ()

    @classmethod
    def of(cls, search: UserFilter) -> Self:
        fields = search._asdict()
        if name := fields.pop("broker"):
            broker = user_by_name(name)
            fields["broker_id"] = broker.id if broker else 0
        return cls(**fields)

    def selection(self) -> UserSelection:
        search = UserFilter(**self.model_dump(exclude={"broker_id"}))
        if self.broker_id is None:
            return UserSelection(search)
        if name := usernames([self.broker_id]).get(self.broker_id):
            return UserSelection(search._replace(broker=name))
        return UserSelection(search, in_groups=frozenset())


class AssignToMatches(Command):
    search: UserSearch
    product_id: int
    starts: int | None = None
    ends: int | None = None

    def history_title(self, network: Directory) -> CodedMessage:
        return TitleCode.BULK_ACTION()

    def edit(self, draft: Draft) -> None:
        product, matches = draft.product(self.product_id), self.search.selection()
        period = period_from_now(Period(product.id, self.starts, self.ends), draft)
        eligible_groups = frozenset(
            group.id
            for group in draft.base.groups
            if group.type != ADMINISTRATOR and product.type in PRODUCT_TYPES_OF[group.type]
        )
        left_out = count_users(
            matches.condition(draft.author), ~is_in(UserRow.group_id, eligible_groups)
        )
        if left_out:
            draft.side_effects.append(
                ngettext(
                    "Left out: {count} user whose role cannot hold {product}.",
                    "Left out: {count} users whose role cannot hold {product}.",
                    left_out,
                    product=product.name,
                )
            )
        if matches.in_groups is not None:
            eligible_groups &= matches.in_groups
        draft.move_in_bulk(
            BulkMove(matches._replace(in_groups=eligible_groups), AddProduct(period))
        )


class UnassignFromMatches(Command):
    search: UserSearch
    product_id: int

    def history_title(self, network: Directory) -> CodedMessage:
        return TitleCode.BULK_ACTION()

    def edit(self, draft: Draft) -> None:
        product = draft.product(self.product_id)
        holders = self.search.selection()._replace(with_individual_product=product.id)
        draft.move_in_bulk(BulkMove(holders, RemoveProduct(product.id)))


class MoveMatches(Command):
    search: UserSearch
    group_id: int

    def history_title(self, network: Directory) -> CodedMessage:
        return TitleCode.BULK_ACTION()

    def edit(self, draft: Draft) -> None:
        target = draft.group(self.group_id)
        matches = self.search.selection()._replace(outside_group=target.id)
        is_match = matches.condition(draft.author)
        for user in list(users_where(is_match, _may_end_brokering(is_match, target, draft))):
            move_user(draft, user, target)
        draft.side_effects[:] = dict.fromkeys(draft.side_effects)
        draft.move_in_bulk(BulkMove(matches, ChangeGroup(target.id)))


class UnassignWhereInherited(Command):
    """Unassigns a product from the users whose group or group set gives it permanently."""

    product_id: int

    def edit(self, draft: Draft) -> None:
        product = draft.product(self.product_id)
        holders = UserSelection(UserFilter(), with_individual_product=product.id)
        draft.move_in_bulk(BulkMove(holders, RemoveIfInherited(product.id)))


class MakePermanent(Command):
    """Removes a near end from a group's assignment or, with no group, from individual ones."""

    product_id: int
    group_id: int | None = None
    within_seconds: int

    def edit(self, draft: Draft) -> None:
        product = draft.product(self.product_id)
        removal = RemoveEnd(product.id, int(draft.base.moment + self.within_seconds))
        if self.group_id:
            draft.put(group_after(removal, draft.group(self.group_id), draft.base))
        else:
            holders = UserSelection(UserFilter(), with_individual_product=product.id)
            draft.move_in_bulk(BulkMove(holders, removal))


class SettleDueAssignments(Command):
    """Records the starts and ends that have passed. The rights have changed already."""

    def history_title(self, network: Directory) -> CodedMessage:
        return TitleCode.DUE_ASSIGNMENTS_SETTLED()

    def edit(self, draft: Draft) -> None:
        draft.is_settling = True
        for group in draft.base.groups:
            if group.periods:
                draft.put(group_after(SettlePeriods(), group, draft.base))
        if db.session.scalar(cohorts_with_due_period(draft.base.moment).limit(1)):
            users = UserSelection(with_due_period=True, removed_users="included")
            draft.move_in_bulk(BulkMove(users, SettlePeriods()))


def _may_end_brokering(
    is_match: sa.ColumnElement[bool], target: Group, draft: Draft
) -> sa.ColumnElement[bool]:
    """The users whose move may end a brokering, and who are therefore moved one by one."""
    if target.type == ADMINISTRATOR:
        return sa.true()
    if target.type == BROKER:
        return sa.false()
    is_broker = is_in(
        UserRow.group_id, (group.id for group in draft.base.groups if group.type == BROKER)
    )
    leaving = sa.select(UserRow.id).where(is_match, is_broker).correlate(None)
    their_members = sa.select(BrokeringRow.member_id).where(BrokeringRow.broker_id.in_(leaving))
    return is_broker | UserRow.id.in_(their_members)
