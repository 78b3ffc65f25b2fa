"""One iteration: Mehrotra's predictor and corrector, which share one banded factorisation."""

import math

from solver.arrays import Array, Indices
from solver.banded import workspace as w
from solver.banded.factors import cholesky, rotate_in, sort_rows, substitute
from solver.banded.sides import add_multipliers, centre_pairs, correct, follow, predict
from solver.banded.vectors import add, add_curvature, clear, copy, dot, wide_place
from solver.kernels.compiler import section
from solver.kernels.lanes import LANES, load, store

# The search gives up after this many iterations that do not halve its error, or in the end its mean product.
_PATIENCE = 25
# A step stops this share short of where a slack or a multiplier would reach zero, and less near the end.
_SHORT_OF_ZERO = 1e-3
# Three steps in a row shorter than this, with rows still far off, mean that the first slacks and
# multipliers were too small. The search then starts again, once, with both this many times larger.
_SHORT_STEP, _WIDER = 0.2, 100.0


@section
def _ending(packs: Indices, records: Array, vectors: Array, numbers: Array, error: float, mean: float) -> int:
    """Judge a point by its rows' worst error and its mean product."""
    tolerance, gap, iteration = numbers[w.TOLERANCE], numbers[w.GAP], numbers[w.ITERATION]
    # Until the rows are met, progress is their error's. After that it is the mean's, scaled to rank below.
    progress = error if error > tolerance else tolerance * 1e-40 * mean
    if iteration == 0 or progress < 0.5 * numbers[w.BEST]:
        numbers[w.BEST], numbers[w.BEST_ITERATION] = progress, iteration
    settled = error <= 0.9 * tolerance and mean <= gap
    if settled or (error > tolerance and iteration > numbers[w.BEST_ITERATION] + 2):
        forces, place = vectors[w.SCRATCH], wide_place(vectors.shape[1])
        clear(forces)
        broken, strongest = add_multipliers(packs, records, w.PRICED if settled else w.HARD, forces)
        add(forces, forces[place], vectors[w.WIDE])
        forces[place] = 0.0
        add(forces, 1.0 if settled else 0.0, vectors[w.PULL])
        size = math.sqrt(dot(forces, forces))
        if settled and size <= 100 * max(gap, tolerance) * numbers[w.DUAL_SIZE] + 1e-11 * strongest:
            return w.CONVERGED
        # Weighed by their multipliers, the hard rows add up to one row. The nearest point that meets it is
        # broken / size away, and that is taken to be out of reach.
        if not settled and broken > 1e4 * (1 + math.sqrt(dot(vectors[w.X], vectors[w.X]))) * size:
            return w.GAVE_UP
    if iteration >= min(w.MAX_ITERATIONS, numbers[w.BEST_ITERATION] + _PATIENCE) or not mean < 1e40:
        return w.GAVE_UP
    return w.RUNNING


@section
def advance(n: int, packs: Indices, records: Array, vectors: Array, numbers: Array) -> int:
    """Judge the present point, and unless it ends the search, take one step."""
    x, back, pull, scratch = vectors[w.X], vectors[w.BACK], vectors[w.PULL], vectors[w.SCRATCH]
    wide, through, place = vectors[w.WIDE], vectors[w.THROUGH_WIDE], wide_place(len(x))
    depth, end, has_wide = (packs.shape[1] - w.OFFSETS) // 2, len(vectors), numbers[w.WIDE_SIDE] != 0
    hessian = vectors[w.VECTORS : end - 2 * depth]
    light, factor = vectors[end - 2 * depth : end - depth], vectors[end - depth :]
    if has_wide:
        x[place] = dot(wide, x)
    copy(pull, vectors[w.GRADIENT])
    add_curvature(pull, hessian, n, x)
    # The ridge keeps rounding from moving an unknown on which nothing depends.
    ridge = 1e-13 * numbers[w.DUAL_SIZE]

    step = numbers[w.STEP]
    while True:
        careful = numbers[w.HEAVY] < math.inf
        band = light if careful else factor
        copy(back, pull)
        copy(band, hessian)
        clear(band[len(hessian) :])
        for p in range(0, n, LANES):
            store(band, p, load(band, p) + ridge)
        error, products, heaviest = predict(packs, records, x, numbers, step, back, band)
        mean = products / numbers[w.PAIRS]
        numbers[w.RESIDUAL] = max(error, math.sqrt(mean))
        ending = _ending(packs, records, vectors, numbers, error, mean)
        if ending != w.RUNNING:
            return ending
        if cholesky(band, n, scratch) or not 1e12 * ridge < heaviest < math.inf:
            break
        # Rounding has drowned the light rows. Start again, and from now on keep the heavy ones apart.
        if not careful:
            clear(scratch)
            sort_rows(packs, scratch)
        numbers[w.HEAVY], step = 1e-4 * heaviest, 0.0
    if careful:
        clear(factor)
        rotate_in(light, n, packs, records, factor)
    wide_weight = wide_change = fall = shrink = 0.0
    if has_wide:
        wide_weight = band[0, place] + records[int(numbers[w.WIDE_SIDE]) + w.DY]
        copy(through, wide)
        substitute(factor, n, through)

    for correcting in range(2):
        if has_wide:
            add(back, numbers[w.WIDE_MULTIPLIER], wide)
        substitute(factor, n, back)
        if wide_weight > 0:
            # The wide row would fill the band, so its multiplier's change is found by Schur's complement.
            push = back[place] - numbers[w.WIDE_MULTIPLIER]
            wide_change = (push - wide_weight * dot(wide, back)) / (1 + wide_weight * dot(wide, through))
            add(back, wide_change, through)
            back[place] = (push - wide_change) / wide_weight
        fall, second_order = follow(packs, records, back, numbers)
        if not correcting:
            step = 1 / max(1.0, fall)
            shrink = min(1 - step + step * step * second_order / max(products, 1e-300), 1.0)
            centre = max(shrink * shrink * shrink * mean, 0.1 * numbers[w.GAP])
            copy(back, pull)
            # After a very short predictor, its second-order error says little about the step to come.
            correct(packs, records, numbers, min(1.0, 5 * step), centre, back, band)
    if not dot(back, back) + fall < 1e100:
        return w.GAVE_UP
    short_of_zero = min(_SHORT_OF_ZERO, max(shrink, 1e-3 * _SHORT_OF_ZERO))
    numbers[w.STEP] = step = 1 / max(1.0, fall / (1 - short_of_zero))
    add(x, -step, back)
    numbers[w.WIDE_MULTIPLIER] += step * wide_change
    numbers[w.ITERATION] += 1
    crawling = step < _SHORT_STEP and error > 10 * numbers[w.TOLERANCE]
    numbers[w.SHORT_STEPS] = numbers[w.SHORT_STEPS] + 1 if crawling else 0
    if numbers[w.SHORT_STEPS] == 3 and not numbers[w.RESTARTED]:
        centre_pairs(packs, records, _WIDER * numbers[w.ROOM], _WIDER * numbers[w.MULTIPLIER])
        numbers[w.STEP], numbers[w.BEST], numbers[w.RESTARTED] = 0.0, math.inf, 1.0
    return w.RUNNING
