"""The study's files: a picture for each comparison, three CSV tables and a short report."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from solver.study.experiment import Experiment
from solver.study.pictures import draw
from solver.study.trials import MIP_SECONDS, SOLVERS

_INTRODUCTION = """\
# Projection methods on {count} synthetic road problems

The experiments of Bauschke and Koch, "Projection Methods: Swiss Army Knives for Solving Feasibility and
Best Approximation Problems with Halfspaces", with seed {seed}. The nonconvex set adds a minimum
grade of 0.5 %.

- A method has **solved** a problem if it met the paper's stop rule, d(x) < 0.005, in under 5,000 iterations.
  A best approximation method must also have taken a last step shorter than 0.005.
- **Fastest** counts the problems on which none did better, ties included: in iterations within a family, and
  in time among the solvers.
- **Δ** is ‖v − x‖ / ‖v‖. An unsolved problem is charged the greatest Δ in its group.
- Among the solvers, **CycP+** stops by the paper's rule, and **All stages** is `solve` to a tolerance of
  1e-6, rescue and exact solvers included. GLPK0 and HiGHS seek any road, GLPK1 the least ‖x − v‖₁, and PIQP
  the least ‖x − v‖₂. Their time is the solve alone. GLPK and HiGHS are stopped after {limit:g} s, and a
  time-out counts as unsolved even if a road was in hand.
- Times are single runs with every core busy, so they are rough, and so is the count of time-outs.

`trials.csv` has every run, `summary.csv` the tables below, and `proximity.csv` the curves of β(k).
"""


def _write_csv(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    rows = list(rows)
    # The mark lets a spreadsheet read the Greek letters.
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows({key: "" if value != value else value for key, value in row.items()} for row in rows)


def _trial_rows(experiment: Experiment) -> Iterator[dict[str, Any]]:
    for trials in experiment.trials.values():
        for trial in trials:
            yield {key: value for key, value in vars(trial).items() if key != "case"} | trial.case._asdict()


def _leaders(rows: list[dict[str, Any]], column: str, best: Any) -> str:
    value = best(row[column] for row in rows)
    return ", ".join(row["name"] for row in rows if abs(row[column] - value) < 1e-9)


def _section(experiment: Experiment) -> str:
    rows = experiment.summary()
    columns = [column for column in rows[0] if column != "timed out" or experiment.group == SOLVERS]
    cells = [[f"{row[c]:.4g}" if isinstance(row[c], float) else str(row[c]) for c in columns] for row in rows]
    table = "\n".join("| " + " | ".join(line) + " |" for line in [columns, ["---"] * len(columns), *cells])
    return (
        f"## {experiment.title}\n\n"
        f"Most often fastest: {_leaders(rows, 'fastest', max)}. "
        f"Most solved: {_leaders(rows, 'solved', max)}. "
        f"Nearest to the start on average: {_leaders(rows, 'Δ mean', min)}.\n\n"
        f"![{experiment.title}]({experiment.stem}.png)\n\n{table}\n"
    )


def write(experiments: list[Experiment], seed: int, folder: Path) -> Path:
    """Write everything into `folder`, and return the report's path."""
    for experiment in experiments:
        draw(experiment, folder / f"{experiment.stem}.png")
    _write_csv(folder / "trials.csv", (row for e in experiments for row in _trial_rows(e)))
    summaries = ({"group": e.group, "convex": e.convex} | row for e in experiments for row in e.summary())
    _write_csv(folder / "summary.csv", summaries)
    curves = (
        {"name": name, "convex": e.convex, "iteration": k, "decibels": round(value, 3)}
        for e in experiments
        for name, beta in e.proximity.items()
        for k, value in enumerate(beta.tolist())
    )
    _write_csv(folder / "proximity.csv", curves)
    introduction = _INTRODUCTION.format(count=experiments[0].solved.shape[1], seed=seed, limit=MIP_SECONDS)
    path = folder / "report.md"
    path.write_text("\n".join([introduction, *map(_section, experiments)]), encoding="utf-8")
    return path
