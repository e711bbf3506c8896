"""Whole numbers, amounts of money and spans of time, read without guessing."""

import re
import unicodedata
from decimal import Decimal
from typing import Any, NamedTuple

from webapp.text.message_codes import ngettext_noop
from webapp.text.messages import (
    FormattedAmount,
    Message,
    gettext,
    ngettext,
    quoted,
)
from webapp.text.names import fold
from webapp.text.reading import Invalid, as_word, read_scalar

MAX_INTEGER = 2_000_000_000
MAX_DECIMALS = 6
# Twelve digits and six decimals still fit a 64-bit integer of the smallest unit.
MAX_AMOUNT = Decimal(10) ** 12
UNLIMITED = "unlimited"
HOURS_IN = {"hour": 1, "day": 24, "week": 7 * 24, "month": 30 * 24, "year": 365 * 24}

_MAX_TYPED_LENGTH = 40
# Digits in groups of three, with the same thousands separator between all of them.
_GROUPED = r"[1-9][0-9]{0,2}(?P<separator>[ ,.'’_])[0-9]{3}(?:(?P=separator)[0-9]{3})*"
_INTEGER = re.compile(rf"(?P<whole>[0-9]+|{_GROUPED})(?:[.,]0{{1,2}})?")
_NUMBER = re.compile(rf"(?P<whole>[0-9]*|{_GROUPED})(?:(?P<mark>[.,])(?P<fraction>[0-9]*))?")
_SPAN = re.compile(r"(?P<number>[0-9]{1,5}) ?(?P<unit>[a-z]+?)s?")
_SPAN_LABELS = {
    "hour": ngettext_noop("{count} hour", "{count} hours"),
    "day": ngettext_noop("{count} day", "{count} days"),
    "week": ngettext_noop("{count} week", "{count} weeks"),
    "month": ngettext_noop("{count} month", "{count} months"),
    "year": ngettext_noop("{count} year", "{count} years"),
}


def _fold_number(text: str) -> str:  # not a message
    """Folds typed text, unless it has a power or a footnote mark: folding turns 10² into 102."""
    has_marks = not text.isascii() and any(
        unicodedata.category(character) == "No" for character in text
    )
    return text if has_marks else fold(text)


def is_unlimited(raw: Any) -> bool:
    return as_word(read_scalar(raw)) == UNLIMITED


def read_integer(raw: Any, most: float = MAX_INTEGER) -> int:
    text = _fold_number(read_scalar(raw))
    parts = _INTEGER.fullmatch(text) if len(text) <= _MAX_TYPED_LENGTH else None
    if not parts:
        raise Invalid(gettext("Expected a whole number from 0, not {text}.", text=quoted(text)))
    number = int(re.sub("[^0-9]", "", parts["whole"]))
    if number > most:
        raise Invalid(gettext("Use a number up to {limit}.", limit=int(most)))
    return number


def read_amount(raw: Any, decimals: int, *, either_sign: bool = False) -> Decimal:
    """An amount that can be stored in a currency with this many decimals."""
    amount = read_any_amount(raw, decimals, either_sign=either_sign)
    if amount >= MAX_AMOUNT:
        raise Invalid(gettext("Use an amount below {limit}.", limit=int(MAX_AMOUNT)))
    if not fits(amount, decimals):
        raise Invalid(too_many_decimals(quoted(read_scalar(raw)), decimals))
    return amount


def read_any_amount(raw: Any, decimals: int, *, either_sign: bool = False) -> Decimal:
    """An amount with a decimal point or comma, and optional thousands separators."""
    typed = read_scalar(raw)
    text = _fold_number(typed).replace("−", "-").removeprefix("+")
    if text.startswith("-") and not either_sign:
        raise Invalid(gettext("{text} is negative; use an amount from 0.", text=quoted(typed)))
    text = text.removeprefix("-").strip()
    parts = _NUMBER.fullmatch(text) if len(text) <= _MAX_TYPED_LENGTH else None
    has_digits = bool(text.strip(".,"))
    if not parts or not has_digits or (parts["mark"] and parts["mark"] == parts["separator"]):
        raise Invalid(
            gettext("Expected an amount, such as 100 or 99.50, not {text}.", text=quoted(typed))
        )
    whole = re.sub("[^0-9]", "", parts["whole"])
    fraction = parts["fraction"] or ""
    is_plain_decimal = parts["mark"] == "." and decimals >= 3
    if re.fullmatch("[1-9][0-9]{0,2}[.,][0-9]{3}", text) and not is_plain_decimal:
        raise Invalid(
            ngettext(
                "{text} could mean thousands or decimals. Write {digits}, "
                "or use a point and at most {count} decimal.",
                "{text} could mean thousands or decimals. Write {digits}, "
                "or use a point and at most {count} decimals.",
                decimals,
                text=quoted(typed),
                digits=whole + fraction,
            )
        )
    return Decimal(f"{whole or 0}.{fraction or 0}")


def too_many_decimals(amount: str, decimals: int) -> str:
    return gettext(
        "{amount} has more decimals than its currency's {decimals}.",
        amount=amount,
        decimals=decimals,
    )


def stored_amount(amount: Decimal) -> str:
    return f"{amount.normalize():f}"


def fits(amount: Decimal, decimals: int) -> bool:
    return amount == round(amount, decimals)


def money(amount: Decimal, decimals: int, symbol: str) -> FormattedAmount:
    sign = "−" if amount < 0 else ""
    return FormattedAmount(f"{sign}{amount.copy_abs():,.{decimals}f} {symbol}".strip())


class Span(NamedTuple):
    """A length of time. Equal lengths order by unit, so that merging ignores product order."""

    hours: float
    unit: str
    number: int

    def describe(self) -> str:
        if self.unit == UNLIMITED:
            return gettext("Unlimited")
        return Message(_SPAN_LABELS[self.unit], {"count": self.number})

    def __str__(self) -> str:
        """The span as it is stored and written to files."""
        if self.unit == UNLIMITED:
            return UNLIMITED
        return f"{self.number} {self.unit}{'' if self.number == 1 else 's'}"


def read_span(raw: Any, *, may_be_unlimited: bool = False) -> Span:
    if may_be_unlimited and is_unlimited(raw):
        return Span(float("inf"), UNLIMITED, 0)
    text = read_scalar(raw)
    parts = _SPAN.fullmatch(_fold_number(text))
    if not parts or parts["unit"] not in HOURS_IN:
        raise Invalid(
            gettext(
                "Expected a whole number (up to 99999) of hours, days, weeks, months or years, "
                "such as “30 days”, not {text}.",
                text=quoted(text),
            )
        )
    number = int(parts["number"])
    return Span(number * HOURS_IN[parts["unit"]], parts["unit"], number)
