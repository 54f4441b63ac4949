"""The sums of products that a Gauss-Newton step needs, in one pass over a batch of residuals.

NumPy spends a fifth of a fit on them. Here a stretch of the Jacobian stays in the processor's
cache, without the parameters that cannot affect it, which in a model through time are about half.
"""

from paramin_core.native import inline
from paramin_core.native.access import load, load_part, load_within, store
from paramin_core.native.lanes import LANES, PART, Lanes, any_lane, fma, splat, total
from paramin_core.native.rows import zero_part
from paramin_core.native.table import Floats, Floats2, Ints, Ints2

#: The residuals in one stretch.
STRETCH = 48 * LANES
#: Rows are multiplied this many at a time, so `room` needs as many to spare.
SPARE_ROWS = 4

Four = tuple[Lanes, Lanes, Lanes, Lanes]


def add_products(
    residuals: Floats2,
    first: int,
    end: int,
    weight: float,
    rows: Ints2,
    sums: Floats2,
    room: Floats2,
) -> None:
    """Take the columns from `first` to `end`. The `rows` are ahead, behind, and room for a list.

    With d = ahead - behind for each parameter, and r the first row of residuals, `sums` gains
    d d' in its lower triangle, then d r and d (behind - r) in its last two rows.
    """
    count, live = rows.shape[1], rows[2]
    for start in range(first, end, STRETCH):
        length, found = min(STRETCH, end - start), 0
        centre = residuals[0, start : start + length]
        for i in range(count):
            ahead = residuals[rows[0, i], start : start + length]
            behind = residuals[rows[1, i], start : start + length]
            slope, offset, has_changed = _difference(ahead, behind, centre, room[found])
            if has_changed:
                sums[count, i] += weight * slope
                sums[count + 1, i] += weight * offset
                live[found] = i
                found += 1
        for i in range(0, found, 4):
            for j in range(0, min(i + 4, found), 2):
                _add_tile(room, i, j, length, weight, live[:found], sums)


@inline
def _difference(
    ahead: Floats, behind: Floats, centre: Floats, change: Floats
) -> tuple[float, float, bool]:
    slope, offset, size = splat(0.0), splat(0.0), splat(0.0)
    for k in range(0, len(centre), LANES):
        if k + LANES <= len(centre):  # only the last needs the slower, masked loads
            own, back, front = load(centre, k), load(behind, k), load(ahead, k)
        else:
            own, back, front = load_within(centre, k), load_within(behind, k), load_within(ahead, k)
        difference = front - back
        store(change, k, difference)
        slope, offset = fma(difference, own, slope), fma(difference, back - own, offset)
        size += abs(difference)
    return total(slope), total(offset), any_lane(size != 0.0)


@inline
def _add_tile(
    room: Floats2, i: int, j: int, length: int, weight: float, live: Ints, sums: Floats2
) -> None:
    """Four rows by two, so that their sums stay in registers."""
    zero = zero_part()
    left = right = (zero, zero, zero, zero)
    a, b, c, d = room[i], room[i + 1], room[i + 2], room[i + 3]
    for k in range(0, length, PART):
        four = (load_part(a, k), load_part(b, k), load_part(c, k), load_part(d, k))
        left = _plus_products(left, four, load_part(room[j], k))
        right = _plus_products(right, four, load_part(room[j + 1], k))
    _keep(left, i, j, weight, live, sums)
    _keep(right, i, j + 1, weight, live, sums)


@inline
def _plus_products(sums: Four, four: Four, other: Lanes) -> Four:
    return (
        fma(four[0], other, sums[0]),
        fma(four[1], other, sums[1]),
        fma(four[2], other, sums[2]),
        fma(four[3], other, sums[3]),
    )


@inline
def _keep(four: Four, i: int, j: int, weight: float, live: Ints, sums: Floats2) -> None:
    totals = (total(four[0]), total(four[1]), total(four[2]), total(four[3]))
    for row in range(max(i, j), min(i + 4, len(live))):
        sums[live[row], live[j]] += weight * totals[row - i]
