"""Whole numbers, amounts of money and spans of time, read without guessing."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from webapp.catalog.text import Invalid, as_word, counted, fold, quoted, read_scalar

MAX_INTEGER = 2_000_000_000
MAX_DECIMALS = 6
# Twelve digits and six decimals still fit a 64-bit integer of the smallest unit.
MAX_AMOUNT = Decimal(10) ** 12
UNLIMITED = "unlimited"
HOURS_IN = {"hour": 1, "day": 24, "week": 7 * 24, "month": 30 * 24, "year": 365 * 24}

_LONGEST = 40
_GROUPED = r"[1-9][0-9]{0,2}(?P<gap>[ ,.'’_])[0-9]{3}(?:(?P=gap)[0-9]{3})*"
_NUMBER = re.compile(rf"(?P<whole>[0-9]*|{_GROUPED})(?:(?P<mark>[.,])(?P<fraction>[0-9]*))?")
_SPAN = re.compile(r"([0-9]{1,5}) ?([a-z]+?)s?")


def is_unlimited(raw: Any) -> bool:
    return as_word(read_scalar(raw)) == UNLIMITED


def read_integer(raw: Any, most: float = MAX_INTEGER) -> int:
    text = fold(read_scalar(raw))
    parts = re.fullmatch(rf"(?P<whole>[0-9]+|{_GROUPED})(?:[.,]0{{1,2}})?", text[:_LONGEST])
    if not parts or text[_LONGEST:]:
        raise Invalid(f"Expected a whole number from 0, not {quoted(text)}.")
    number = int(re.sub("[^0-9]", "", parts["whole"]))
    if number > most:
        raise Invalid(f"Use a number up to {most:,}.")
    return number


def read_amount(raw: Any, decimals: int, *, either_sign: bool = False) -> Decimal:
    """One that can be stored in a currency with so many decimals."""
    amount = read_any_amount(raw, decimals, either_sign=either_sign)
    if amount >= MAX_AMOUNT:
        raise Invalid(f"Use an amount below {MAX_AMOUNT:,}.")
    if not fits(amount, decimals):
        raise Invalid(
            f"{quoted(read_scalar(raw))} has more decimals than its currency's {decimals}."
        )
    return amount


def read_any_amount(raw: Any, decimals: int, *, either_sign: bool = False) -> Decimal:
    """An amount with a decimal point or comma, and optional thousands separators."""
    typed = read_scalar(raw)
    text = fold(typed).replace("−", "-").removeprefix("+")
    if text.startswith("-") and not either_sign:
        raise Invalid(f"{quoted(typed)} is negative; use an amount from 0.")
    text = text.removeprefix("-").strip()
    parts = _NUMBER.fullmatch(text) if len(text) <= _LONGEST else None
    if not parts or not text.strip(".,") or (parts["gap"] and parts["gap"] == parts["mark"]):
        raise Invalid(f"Expected an amount, such as 100 or 99.50, not {quoted(typed)}.")
    whole, fraction = re.sub("[^0-9]", "", parts["whole"]), parts["fraction"] or ""
    is_plain_decimal = parts["mark"] == "." and decimals >= 3
    if re.fullmatch("[1-9][0-9]{0,2}[.,][0-9]{3}", text) and not is_plain_decimal:
        raise Invalid(
            f"{quoted(typed)} could mean thousands or decimals. Write {whole}{fraction}, "
            f"or use a point and at most {counted(decimals, 'decimal')}."
        )
    return Decimal(f"{whole or 0}.{fraction or 0}")


def stored_amount(amount: Decimal) -> str:
    return f"{amount.normalize():f}"


def fits(amount: Decimal, decimals: int) -> bool:
    return amount == round(amount, decimals)


def money(amount: Decimal, decimals: int, symbol: str) -> str:
    return f"{amount:,.{decimals}f} {symbol}".strip()


class Span(NamedTuple):
    """A length of time. Equal lengths order by unit, so that merging ignores product order."""

    hours: float
    unit: str
    number: int

    def __str__(self) -> str:
        if self.unit == UNLIMITED:
            return UNLIMITED
        return f"{self.number} {self.unit}{'' if self.number == 1 else 's'}"


def read_span(raw: Any, *, may_be_unlimited: bool = False) -> Span:
    if may_be_unlimited and is_unlimited(raw):
        return Span(float("inf"), UNLIMITED, 0)
    text = read_scalar(raw)
    parts = _SPAN.fullmatch(fold(text))
    if not parts or parts[2] not in HOURS_IN:
        raise Invalid(
            "Expected a whole number (up to 99999) of hours, days, weeks, months or years, "
            f"such as “30 days”, not {quoted(text)}."
        )
    return Span(int(parts[1]) * HOURS_IN[parts[2]], parts[2], int(parts[1]))
