"""What stored energy is worth, as a piecewise-linear function of how much is stored.

A function is two lists, from empty to full: each piece's slope, which is a price, and its length,
which is energy. Its level never matters to a decision, so it is not kept. It is concave unless
negative prices lie ahead, and nothing here assumes that it is.

An interval offers pieces too. `ups` are the (cost, length) of storing more, cheapest first, and
`downs` the (price, length) of storing less, dearest first.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import neg
from typing import TypeAlias

Pieces: TypeAlias = Sequence[tuple[float, float]]
Numbers: TypeAlias = list[float]
Worth: TypeAlias = tuple[Numbers, Numbers]
# How to move in an interval: the levels to charge up to and to discharge down to, with the most
# that it can do of each; or else the worth after it, with its offers.
Rule: TypeAlias = tuple[float, float, float, float] | tuple[Worth, Pieces, Pieces]

# Lengths are in intervals at full power, so that anything shorter is rounding.
TINY = 1e-11


def step_back(worth: Worth, ups: Sequence[Pieces], downs: Sequence[Pieces]) -> list[Rule]:
    """Turn the `worth` after some intervals into that before them, and give each one's rule."""
    slopes, lengths = worth
    rules: list[Rule] = []
    concave = False
    for up, down in zip(reversed(ups), reversed(downs), strict=True):
        if in_order := len(up) == 1 == len(down) and up[0][0] >= down[0][0]:
            (cost, rise), (price, fall) = up[0], down[0]
            low, high = bisect_left(slopes, -cost, key=neg), bisect_right(slopes, -price, key=neg)
            if not concave:
                ranked = sorted(slopes, reverse=True)
                concave = slopes == ranked
                in_order = concave or slopes[: high + 1] == ranked[: high + 1]
        if in_order:
            # The usual case, where the pieces only have to be put in their places.
            rules.append((sum(lengths[:low]), sum(lengths[:high]), rise, fall))
            slopes.insert(high, price)
            lengths.insert(high, fall)
            slopes.insert(low, cost)
            lengths.insert(low, rise)
            _cut(slopes, lengths, rise, 0)
            _cut(slopes, lengths, fall, -1)
        else:
            rules.append(((slopes[:], lengths[:]), up, down))
            _trade(slopes, lengths, up, down)
            concave = False
    return rules[::-1]


def follow(rules: Sequence[Rule], stored: float) -> tuple[Numbers, float]:
    """The change in what is stored in each interval, and what is stored at the end."""
    moves = []
    for rule in rules:
        if len(rule) == 3:
            move = _best_move(stored, *rule)
        elif stored < rule[0] - TINY:
            move = min(rule[0] - stored, rule[2])
        else:
            move = max(rule[1] - stored, -rule[3]) if stored > rule[1] + TINY else 0.0
        moves.append(move)
        stored += move
    return moves, stored


def _trade(slopes: Numbers, lengths: Numbers, ups: Pieces, downs: Pieces) -> None:
    """One step back, from any worth and with any offers."""
    if ups and downs and ups[0][0] < downs[0][0]:
        # Buying and selling at once would pay, so each state has to choose between them.
        first, last = _between(slopes, max(ups[-1][0], downs[0][0]), min(ups[0][0], downs[-1][0]))
        either = _either(slopes[first:last], lengths[first:last], ups, downs)
        slopes[first:last], lengths[first:last] = either
    else:
        for slope, length in (*ups, *downs):
            _offer(slopes, lengths, slope, length)
    for _, length in ups:
        _cut(slopes, lengths, length, 0)
    for _, length in downs:
        _cut(slopes, lengths, length, -1)


def _best_move(stored: float, after: Worth, ups: Pieces, downs: Pieces) -> float:
    """Of equal moves, it is the smallest."""
    slopes, lengths = after
    at, below, last = 0, stored, len(lengths) - 1
    while at < last and below >= lengths[at]:
        below -= lengths[at]
        at += 1
    best = move = 0.0
    for pieces, way, room in ((ups, 1, lengths[at] - below), (downs, -1, below)):
        piece, gain, moved = at, 0.0, 0.0
        for price, left in pieces:
            while left > 0 and 0 <= piece <= last:
                step = left if left < room else room
                gain += way * (slopes[piece] - price) * step
                moved += step
                if gain > best + TINY:
                    best, move = gain, way * moved
                left -= step
                room -= step
                if room <= 0:
                    piece += way
                    room = lengths[piece] if 0 <= piece <= last else 0.0
    return move


def _between(slopes: Numbers, high: float, low: float) -> tuple[int, int]:
    """The pieces from the first that is under `high` to the last that is over `low`."""
    first = 0
    for slope in slopes:
        if slope < high:
            break
        first += 1
    last = len(slopes)
    while last > first and slopes[last - 1] <= low:
        last -= 1
    return first, last


def _cut(slopes: Numbers, lengths: Numbers, length: float, end: int) -> None:
    """Take `length` off one end."""
    while lengths[end] <= length + TINY and len(lengths) > 1:
        length -= lengths.pop(end)
        del slopes[end]
    lengths[end] -= length


def _offer(slopes: Numbers, lengths: Numbers, price: float, length: float) -> None:
    """Let up to `length` be traded at `price`: a sup-convolution, in place."""
    first, last = _between(slopes, price, price)
    if first < last:
        pieces = [*zip(slopes[first:last], lengths[first:last], strict=True)]
        slopes[first:last], lengths[first:last] = _sliding_best(pieces, price, length)
    elif first and slopes[first - 1] == price:
        lengths[first - 1] += length
    else:
        slopes.insert(first, price)
        lengths.insert(first, length)


def _sliding_best(pieces: Pieces, price: float, length: float) -> Worth:
    """Seen against `price`, the pieces fall and rise. The best within a sliding `length` has a flat
    that long at each peak, and each valley filled until it is that wide.
    """
    ahead, rising = [(price, length)], False
    for slope, size in pieces:
        if rising and slope < price:
            ahead.append((price, length))
        rising = slope > price or (rising and slope == price)
        ahead.append((slope, size))
    ahead.append((price, length))
    ahead.reverse()

    slopes: Numbers = []
    lengths: Numbers = []
    falling = False
    while ahead:
        slope, size = ahead.pop()
        unfilled = length if falling and slope > price else 0.0
        falling = slope < price or (falling and slope == price)
        while unfilled > TINY and slopes:
            fall, rise = price - slopes[-1], slope - price
            # The share of the width that comes off the left side, at one level of water.
            share = 1.0 if fall <= 0 else rise / (fall + rise)
            width = unfilled
            if share * width > lengths[-1]:
                width = lengths[-1] / share
            if (1 - share) * width > size:
                width = size / (1 - share)
            unfilled -= width
            lengths[-1] -= share * width
            size -= (1 - share) * width
            if lengths[-1] <= TINY:
                del slopes[-1], lengths[-1]
            if size <= TINY and unfilled > TINY:
                if slope == price:
                    break
                slope, size = ahead.pop()
        _append(slopes, lengths, slope, size)
    return slopes, lengths


def _append(slopes: Numbers, lengths: Numbers, slope: float, length: float) -> None:
    if slopes and (length <= TINY or slopes[-1] == slope):
        lengths[-1] += length
    elif length > TINY:
        slopes.append(slope)
        lengths.append(length)


def _either(slopes: Numbers, lengths: Numbers, ups: Pieces, downs: Pieces) -> Worth:
    """The better of only charging and only discharging, at each state."""
    up_slopes, up_lengths = slopes[:], lengths[:]
    below = lead = 0.0
    for price, length in ups:
        _offer(up_slopes, up_lengths, price, length)
        below += length
        lead -= price * length
    for price, length in downs:
        _offer(slopes, lengths, price, length)

    # `lead` is how far charging is ahead. Discharging starts `below` further on, and ends later.
    best: Worth = ([], [])
    down = 0
    for slope, length in zip(up_slopes, up_lengths, strict=True):
        if below > 0:
            step = min(below, length)
            _append(*best, slope, step)
            below, length, lead = below - step, length - step, lead + slope * step
        while length > 0 and down < len(slopes):
            other, step = slopes[down], length if length < lengths[down] else lengths[down]
            later = lead + (slope - other) * step
            if lead * later < 0:
                crossing = step * lead / (lead - later)
                _append(*best, slope if lead > 0 else other, crossing)
                _append(*best, other if lead > 0 else slope, step - crossing)
            else:
                _append(*best, slope if lead + later > 0 else other, step)
            lead, length = later, length - step
            lengths[down] -= step
            down += lengths[down] <= 0
    for slope, length in zip(slopes[down:], lengths[down:], strict=True):
        _append(*best, slope, length)
    return best
