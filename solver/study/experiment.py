"""One comparison of the study: a group of algorithms on the convex or the nonconvex problems."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.study import measures
from solver.study.trials import SOLVED, SOLVERS, TIMED_OUT, Trial


@dataclass(frozen=True)
class Experiment:
    group: str
    convex: bool
    trials: dict[str, list[Trial]]  # by algorithm, each in the same order of problems
    proximity: dict[str, Array]  # β(k) by method; empty for the general solvers

    @property
    def title(self) -> str:
        return f"{self.group}, {'convex' if self.convex else 'nonconvex'}"

    @property
    def stem(self) -> str:
        return self.title.lower().replace(",", "").replace(" ", "-")

    def matrix(self, field: str) -> np.ndarray:
        return np.array([[getattr(trial, field) for trial in row] for row in self.trials.values()])

    @property
    def solved(self) -> measures.Solved:
        return self.matrix("outcome") == SOLVED

    def ratios(self, cost: str) -> Array:
        """log₂ r by "iterations" or by "seconds". A solve in no iterations counts as one."""
        costs = self.matrix(cost)
        return measures.log_ratios(np.maximum(costs, 1) if cost == "iterations" else costs, self.solved)

    def summary(self) -> list[dict[str, str | int | float]]:
        """A row for each algorithm. The general solvers are ranked by time, the methods by iterations."""
        distances = measures.normalised_distances(self.matrix("distance"), self.solved)
        fastest = self.ratios("seconds" if self.group == SOLVERS else "iterations") == 0
        rows: list[dict[str, str | int | float]] = []
        for i, name in enumerate(self.trials):
            quartiles = np.quantile(distances[i], [0, 0.25, 0.5, 0.75, 1]).tolist()
            rows.append(
                {
                    "name": name,
                    "solved": int(self.solved[i].sum()),
                    "timed out": int((self.matrix("outcome")[i] == TIMED_OUT).sum()),
                    "fastest": int(fastest[i].sum()),
                    "median iterations": round(float(np.median(self.matrix("iterations")[i]))),
                    "median ms": 1000 * float(np.median(self.matrix("seconds")[i])),
                    **dict(zip(["Δ min", "Δ Q1", "Δ median", "Δ Q3", "Δ max"], quartiles, strict=True)),
                    "Δ mean": float(distances[i].mean()),
                    "Δ std": float(distances[i].std()),
                }
            )
        return rows
