"""How a setting's row is drawn. The page sends it back, so a swap replaces only what differs."""

import zlib
from enum import StrEnum
from typing import NamedTuple, Self


class RowFlag(StrEnum):
    """A fact about a row that changes which controls it has."""

    SHOWN = "shown"
    HIDDEN = "hidden"
    NEEDED = "needed"
    HAS_AMOUNT = "amount"
    SEARCHABLE = "searchable"
    NO_OPTIONS = "empty"


class DrawnState(NamedTuple):
    flags: frozenset[RowFlag]
    options_checksum: str
    warning_checksum: str

    @classmethod
    def from_form(cls, text: str) -> Self:
        row, _, checksums = text.partition(" ")
        options_checksum, _, warning_checksum = checksums.partition(" ")
        names = row.split("-")
        flags = frozenset(flag for flag in RowFlag if flag in names)
        return cls(flags, options_checksum, warning_checksum)

    def to_form(self) -> str:
        return f"{'-'.join(sorted(self.flags))} {self.options_checksum} {self.warning_checksum}"


class StaleParts(NamedTuple):
    """Which parts of a row the browser has drawn differently from how they should be."""

    row: bool
    options: bool
    warning: bool


def stale_parts(in_browser: DrawnState | None, current: DrawnState) -> StaleParts:
    if in_browser is None:
        return StaleParts(row=True, options=True, warning=True)
    return StaleParts(
        row=in_browser.flags != current.flags,
        options=in_browser.options_checksum != current.options_checksum,
        warning=in_browser.warning_checksum != current.warning_checksum,
    )


def checksum(value: object) -> str:
    return f"{zlib.crc32(repr(value).encode()):x}"
