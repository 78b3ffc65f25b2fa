from roadeditor.model import Parabola
from tests.design.sight_roads import road_of
from tests.drawing.test_report import rows


def test_the_report_gives_the_least_distance_and_where():
    # A bare crest of 4 % gives (√1.08 + √0.6)² / 0.04, to a driver 47.1 m before it.
    found = rows(road_of([0, 1000, 2000, 3000], [0.02, -0.02, -0.019], [None, Parabola(100)]))
    seen = next(row for row in found if row[0] == "Least seen over a crest")
    assert (seen[1], seen[2], seen[3][:7], seen[4]) == ("82.2", "185.0", "0+952.8", "Ahead")
    assert ["Least lit in a sag", "Nothing obstructs"] in found
