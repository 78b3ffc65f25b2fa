"""The study's plots."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from solver.study.experiment import Experiment
from solver.study.measures import performance_profile

# Okabe and Ito's colours, with dashes as well, so that curves which coincide can both be seen.
_COLOURS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"
_DASHES = "-", "-", "--", "-.", "-", "--", ":"
_FLOOR_DB = -120


def _style(i: int) -> dict:
    return {"color": _COLOURS[i % len(_COLOURS)], "linestyle": _DASHES[i % len(_DASHES)], "linewidth": 1.7}


def _profile(axes: Axes, experiment: Experiment, cost: str) -> None:
    ratios = experiment.ratios(cost)
    steps = np.unique(np.append(ratios[np.isfinite(ratios)], 0))
    kappa = np.append(steps, steps[-1] + 0.5)
    for i, (name, rho) in enumerate(zip(experiment.trials, performance_profile(ratios, kappa), strict=True)):
        axes.step(kappa, rho, where="post", label=name, **_style(i))
    axes.set(title=f"Performance profile, by {cost}", xlim=(0, kappa[-1]), ylim=(0, 1.02))
    axes.set(xlabel="κ", ylabel="Share solved within $2^κ$ times the best")


def _proximity(axes: Axes, experiment: Experiment) -> None:
    for i, beta in enumerate(experiment.proximity.values()):
        axes.plot(np.arange(1, len(beta)), beta[1:], **_style(i))
    curves = np.array(list(experiment.proximity.values()))
    axes.set(title="Relative proximity", xlabel="Iteration k", ylabel="β(k), dB", xscale="log")
    axes.set(
        xlim=(1, curves.shape[1] - 1), ylim=(max(curves.min(), _FLOOR_DB) - 3, min(curves.max(), 20) + 3)
    )


def draw(experiment: Experiment, path: Path) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    _profile(left, experiment, "iterations")
    if experiment.proximity:
        _proximity(right, experiment)
    else:
        _profile(right, experiment, "seconds")
    for axes in left, right:
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle(f"{experiment.title}: {experiment.solved.shape[1]} problems", fontweight="bold")
    figure.legend(*left.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)
