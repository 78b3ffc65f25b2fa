"""The road that breaks the rules least, to draw while no compliant one exists."""

from dataclasses import replace

import numpy as np

from roadeditor.design.infeasible.conflicts import Cancel
from roadeditor.design.proof.relaxed_lp import RelaxedLP, Stuck
from roadeditor.design.rules.registry import constraint_arrays
from roadeditor.design.solving.curve_lengths import with_curves
from roadeditor.model import Document, Profile


def closest_road(document: Document, cancel: Cancel) -> Profile | None:
    """Pins and locks hold. Other breaches are priced by the height that they gain, and the sum is least."""
    arrays = constraint_arrays(document)
    allowance, none = np.maximum(arrays.allowance, arrays.taken(arrays.locked_lengths)), 0 * arrays.shortest
    arrays = replace(arrays, allowance=allowance, shortest=none, straight=none)
    runs = np.diff(arrays.stations)
    try:
        program = RelaxedLP(arrays, cancel)
        # Staying near the start only breaks ties between roads that break the rules equally.
        limits = {limit.key for limit in arrays.limits}
        program.minimise(1e-4, 1e-4, [float(key in limits) for key, _ in program.givers])
        program.soften(program.grade_rows, runs / 100)
        program.soften(
            program.k_rows, (runs[:-1] + runs[1:]) / 200 / np.maximum(arrays.k_crest, arrays.k_sag)[1:-1]
        )
        for rows, indices in zip(arrays.rows, program.linear_rows, strict=True):
            program.soften(indices, runs.sum() / 100 if rows.grades.any() else 1.0)
        program.soften(program.turn_rows, 0.0)
        point = program.solve()
        if point and arrays.min_grade.any():
            for j, rise in enumerate(np.diff(point.elevations)):
                program.set_sign(j, 1 if rise > 0 else -1)
            point = program.solve()
    except Stuck:
        return None
    return with_curves(arrays, point.elevations) if point else None
