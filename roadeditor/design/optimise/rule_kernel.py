"""The rules on grades and curves, linearised by a compiled loop. See `costing.kernels` for its arguments."""

import numba

from roadeditor.design.costing.kernels import place_of, sides, spread, straight_after
from roadeditor.design.costing.layout import UNKNOWNS
from roadeditor.model.values import Floats, Indices
from solver.kernels.compiler import INDICES, MATRIX, VECTOR, compiled

# Every row of a program is scaled to read as an elevation. A length counts as the rise of this grade over it.
LENGTH_AS_RISE = 0.05
# The most rows for each PVI: two on the grade, two on K, one on overlap, and two on the curve's length.
KINDS = 7


def _rule_rows(
    pvis: Floats,
    asked: Floats,
    places: Indices,
    spacing: float,
    near: float,
    columns: Indices,
    values: Floats,
    rooms: Floats,
    names: Indices,
) -> int:
    """Linearise the rules on grades and curves, as rows with `values` · change ≤ `rooms`. Return the count.

    `asked` is `LayoutRules.table`. A row with more room than `near` is left out. `names` receives twice the
    PVI that answers for each row, plus 1 for a curve that is merely shorter than advised.
    """
    count, rows = pvis.shape[1], 0
    for i in range(count):
        run_in, run, grade_in, grade = sides(pvis, i)
        length, share = pvis[2, i], pvis[3, i]
        for kind in range(KINDS):
            sign = 1.0 - 2 * (kind % 2)
            if kind < 2 and i < count - 1:
                # Under a minimum grade a tangent keeps the sign that it has, which makes the step convex.
                far = asked[1, i] <= 0 or (grade > 0) == (sign > 0)
                limit = sign * (asked[0, i] if far else -asked[1, i])
                room = sign * (limit - grade) * run
                row = (0.0, 0.0, sign * limit, -sign, 0.0, -sign * limit, sign)
            elif 2 <= kind < 4 and 0 < i < count - 1:
                per_length = 1 / (100 * asked[kind, i])
                room = spacing * (length * per_length + asked[4, i] - sign * (grade - grade_in))
                row = spread(
                    -sign * spacing / run_in, sign * spacing / run, grade_in, grade, -spacing * per_length
                )
            elif kind == 4 and i < count - 1:
                room = LENGTH_AS_RISE * (straight_after(pvis, i) + asked[5, i])
                # The next curve's length is not among the seven, and takes the place of the elevation.
                after, before = LENGTH_AS_RISE * (1 - share), LENGTH_AS_RISE * pvis[3, i + 1]
                row = (0.0, 0.0, LENGTH_AS_RISE, 0.0, after, -LENGTH_AS_RISE, before)
            elif kind >= 5:
                room = LENGTH_AS_RISE * (length - asked[kind + 1, i])
                row = (0.0, 0.0, 0.0, 0.0, -LENGTH_AS_RISE, 0.0, 0.0)
            else:
                continue
            if room < near:
                for k in range(7):
                    j = places[UNKNOWNS * i + 5] if kind == 4 and k == 6 else place_of(places, i, k)
                    columns[rows, k], values[rows, k] = max(j, 0), row[k] if j >= 0 else 0.0
                rooms[rows], names[rows] = room, 2 * i + (kind == 5)
                rows += 1
    return rows


_NUMBER, _COLUMNS = numba.float64, numba.int64[:, ::1]
rule_rows = compiled(
    _rule_rows, MATRIX, MATRIX, INDICES, _NUMBER, _NUMBER, _COLUMNS, MATRIX, VECTOR, INDICES, nogil=True
)
