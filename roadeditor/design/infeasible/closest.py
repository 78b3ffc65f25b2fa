"""The road that breaks the rules least, to draw while no compliant one exists."""

from dataclasses import replace

import numpy as np

from roadeditor.design.infeasible.conflicts import Cancel
from roadeditor.design.proof.relaxed_lp import RelaxedLP, Stuck
from roadeditor.design.rules.arrays import terms_of
from roadeditor.design.solving.curve_lengths import with_curves
from roadeditor.model import Document, Profile


def closest_road(document: Document, cancel: Cancel) -> Profile | None:
    """Pins and locks hold. Other breaches are priced by the height that they gain, and the sum is least."""
    terms = terms_of(document)
    terms = replace(terms, allowance=np.maximum(terms.allowance, terms.taken(terms.locked_lengths)))
    runs = np.diff(terms.stations)
    try:
        program = RelaxedLP(terms, cancel)
        # Staying near the start only breaks ties between roads that break the rules equally.
        program.minimise(1e-4, 1e-4, 1.0)
        program.soften(program.grade_rows, runs / 100)
        program.soften(
            program.k_rows, (runs[:-1] + runs[1:]) / 200 / np.maximum(terms.k_crest, terms.k_sag)[1:-1]
        )
        program.soften(np.array(program.tie_rows, dtype=np.intp), runs.sum() / 100)
        program.soften(program.turn_rows, 0.0)
        point = program.solve()
        if point and terms.min_grade.any():
            for j, rise in enumerate(np.diff(point.elevations)):
                program.set_sign(j, 1 if rise > 0 else -1)
            point = program.solve()
    except Stuck:
        return None
    return with_curves(terms, point.elevations) if point else None
