"""The kinds of setting. All behaviour belongs to a kind, never to a key."""

from webapp.catalog.kinds.base import Choice, Contribution, Kind, OwnGroup, choices
from webapp.catalog.kinds.choice import Either, Flag, Ladder, Level, Restriction
from webapp.catalog.kinds.grid import Column, Grid, RowFilter, columns
from webapp.catalog.kinds.numbers import Amount, Ceiling, Interval, Maximum, PaymentCeiling
from webapp.catalog.kinds.scope import ALL_GROUPS, OWN_GROUP, Scope
from webapp.catalog.kinds.sets import Checks, Duty, GroupPick, Pick, SetKind
from webapp.catalog.kinds.single import Fixed, One

__all__ = [  # not a message
    "ALL_GROUPS",
    "OWN_GROUP",
    "Amount",
    "Ceiling",
    "Checks",
    "Choice",
    "Column",
    "Contribution",
    "Duty",
    "Either",
    "Fixed",
    "Flag",
    "Grid",
    "GroupPick",
    "Interval",
    "Kind",
    "Ladder",
    "Level",
    "Maximum",
    "One",
    "OwnGroup",
    "PaymentCeiling",
    "Pick",
    "Restriction",
    "RowFilter",
    "Scope",
    "SetKind",
    "choices",
    "columns",
]
