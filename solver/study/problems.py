"""The paper's hundred random test problems.

The paper gives no grade, K or pins, and its spacing rule cannot always hold. The choices here are ours.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from solver.problem import Problem

LENGTHS = 500, 1000, 5000, 10_000, 20_000  # m
K_BY_SPEED = {30: (2, 6), 50: (7, 13), 80: (26, 30), 100: (52, 45)}  # km/h: AASHTO's crest and sag K
HEIGHTS = 30, 60, 100, 120, 150  # m
MAX_GRADE, MIN_GRADE = 0.04, 0.005
COUNT = len(LENGTHS) * len(K_BY_SPEED) * len(HEIGHTS)


class Case(NamedTuple):
    """A test problem by its recipe. It is the same whichever others are drawn."""

    seed: int
    length: int
    speed: int
    height: int

    def problem(self, convex: bool = True) -> Problem:
        random = np.random.default_rng(list(self))
        apart = 0.625 * self.speed
        least = min(apart, 30.0)
        fewest, most = math.ceil(self.length / (3 * least)), math.floor(1 + self.length / (1.5 * least))
        n = int(random.integers(fewest, most, endpoint=True))
        start = random.uniform(0, self.height, n)
        gaps = least + (self.length - least * (n - 1)) * random.dirichlet(np.ones(n - 1))
        gaps = np.maximum(gaps, np.sqrt(np.maximum(apart**2 - np.diff(start) ** 2, 0)))
        # An average grade of at most 3.2 % leaves a solution.
        reach = 0.8 * MAX_GRADE * gaps.sum()
        start[-1] = np.clip(start[-1], start[0] - reach, start[0] + reach)
        return road_problem(gaps, start, self.speed, 0.0 if convex else MIN_GRADE)


def road_problem(gaps: np.ndarray, start: np.ndarray, speed: int, min_grade: float = 0.0) -> Problem:
    """Pin both ends, and give each PVI its shorter adjacent gap as room for a curve."""
    crest, sag = K_BY_SPEED[speed]
    room = np.minimum(gaps[:-1], gaps[1:])
    return Problem(
        np.concatenate([[0], gaps.cumsum()]),
        start,
        pins={0: start[0], len(gaps): start[-1]},
        max_grade=MAX_GRADE,
        min_grade=min_grade,
        min_grade_change=-room / (100 * crest),
        max_grade_change=room / (100 * sag),
    )


def cases(seed: int = 0, count: int = COUNT) -> list[Case]:
    """One case for each length, speed and height, or a random sample that takes the lengths in turn."""
    random = np.random.default_rng(seed)
    rest = list(itertools.product(K_BY_SPEED, HEIGHTS))
    by_length = [[Case(seed, length, *rest[i]) for i in random.permutation(len(rest))] for length in LENGTHS]
    return sorted([case for row in zip(*by_length, strict=True) for case in row][:count])
