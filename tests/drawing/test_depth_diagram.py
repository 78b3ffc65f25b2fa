"""The depth diagram on the sheets of a synthetic resurfacing job."""

import numpy as np
import pytest

from roadeditor.drawing import SheetOptions
from roadeditor.drawing.sheets import lay_out_sheets
from roadeditor.model import Constraints, DepthBand, Document, Ground, Profile, Pvi

# The overlay is 40 mm at the ends and 80 mm in the dip.
JOB = Document(
    ground=Ground([0, 100, 200], [10, 9.96, 10]),
    profile=Profile((Pvi(0, 10.04), Pvi(200, 10.04))),
    constraints=Constraints(depths=(DepthBand(0, 200, 0.04, 0.25),)),
)


@pytest.mark.parametrize(("paper", "least"), [("A3", 10), ("A4", 4)])
def test_the_depths_are_drawn_against_a_scale_in_millimetres(qapp, paper, least):
    (page,) = lay_out_sheets(JOB, SheetOptions(paper=paper))
    (line,) = (line.points for line in page.lines if line.layer == "DEPTHS")
    scale = sorted((t.y, int(t.text)) for t in page.texts if t.layer == "BANDS" and t.text.isdigit())
    read_off = np.interp(line[:, 1], *zip(*scale, strict=True))
    assert (read_off[0], read_off.max(), read_off[-1]) == pytest.approx((40, 80, 40), abs=0.01)
    assert np.ptp(line[:, 1]) > least
