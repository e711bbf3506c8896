"""Sets of small numbers as the bits of one integer, which Python combines in a single step."""

import operator
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import reduce
from itertools import zip_longest

# A count for each position, as one bitset for each binary digit, the lowest first.
Counts = tuple[int, ...]
_PIECE = 8192


def bits_of(positions: Collection[int]) -> int:
    if not positions:
        return 0
    packed = bytearray(max(positions) // 8 + 1)
    for position in positions:
        packed[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(packed, "little")


def positions_in(bits: int) -> Iterator[int]:
    """In rising order."""
    if bits.bit_count() == 1:
        yield bits.bit_length() - 1
        return
    digits = bin(bits)[:1:-1]
    position = digits.find("1")
    while position >= 0:
        yield position
        position = digits.find("1", position + 1)


def highest_positions(bits: int, most: int) -> list[int]:
    """In rising order. Only the top of the bitset is spelled out, a piece at a time."""
    positions: list[int] = []
    while bits and len(positions) < most:
        start = max(0, bits.bit_length() - _PIECE)
        piece = bits >> start
        positions[:0] = [start + position for position in positions_in(piece)]
        bits ^= piece << start
    return positions[-most:]


def lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


class Subspace:
    """Some positions, numbered anew from 0. Bitsets of these are shorter, and so quicker."""

    def __init__(self, bits: int) -> None:
        self._bits = bits
        self._positions = list(positions_in(bits))
        self._numbers = {position: number for number, position in enumerate(self._positions)}

    def narrowed(self, bits: int) -> int:
        return bits_of([self._numbers[position] for position in positions_in(bits & self._bits)])

    def widened(self, bits: int) -> int:
        return bits_of([self._positions[number] for number in positions_in(bits)])


def union(bitsets: Iterable[int]) -> int:
    return reduce(operator.or_, bitsets, 0)


def with_counts(counts: Counts, replaced: int, new: Mapping[int, int]) -> Counts:
    """The counts with those at the positions in `replaced` set anew, or to zero."""
    # Where there are very many counts, nearly all are 1.
    larger = {position: count for position, count in new.items() if count > 1}
    added = (
        bits_of([key for key, count in (larger if digit else new).items() if count >> digit & 1])
        for digit in range(max(new.values(), default=0).bit_length())
    )
    return tuple(old & ~replaced | bits for old, bits in zip_longest(counts, added, fillvalue=0))


def added(first: Counts, second: Counts) -> Counts:
    """The sum at every position."""
    digits, carry = [], 0
    for one, other in zip_longest(first, second, fillvalue=0):
        digits.append(one ^ other ^ carry)
        carry = one & other | carry & (one ^ other)
    return (*digits, carry) if carry else tuple(digits)


def subtracted(first: Counts, second: Counts) -> Counts:
    """The difference at every position. No count in `second` may be the larger."""
    digits, borrow = [], 0
    for one, other in zip_longest(first, second, fillvalue=0):
        digits.append(one ^ other ^ borrow)
        borrow = ~one & other | borrow & ~(one ^ other)
    return tuple(digits)


def total(counts: Counts, bits: int) -> int:
    """The sum of the counts at some positions."""
    return sum((digit_bits & bits).bit_count() << digit for digit, digit_bits in enumerate(counts))
