"""The solver's speed beside HiGHS and PIQP: `python -m tests.benchmarks.solver [SEED ...]`.

Our side is the public `solve` on a ready `Problem`, to full tolerance. A peer's side is its solve alone, on a
model built beforehand and afresh each time, with its default settings. Each side gets the best of three
turns.
"""

import sys
import tracemalloc
from statistics import geometric_mean, median
from time import perf_counter

import numpy as np

from solver import METHODS, iterate, solve
from solver.exact import highs, quadratic
from solver.kernels.loops import loop
from solver.kernels.packed import NO_MATRIX, NO_VECTOR, PackedProblem
from solver.study.problems import cases, road_problem

TURNS = 3
MIP_SECONDS = 20.0


def best_time(prepare):
    """`prepare` returns the call to time."""
    times = []
    for _ in range(TURNS):
        call = prepare()
        began = perf_counter()
        call()
        times.append(perf_counter() - began)
    return min(times)


def ours(problem, **options):
    assert solve(problem, **options).status == "feasible"
    return best_time(lambda: lambda: solve(problem, **options))


def by_highs(problem):
    def prepare():
        program, _ = highs.feasibility_program(problem)
        program.setOptionValue("time_limit", MIP_SECONDS)
        return program.run

    return best_time(prepare)


def piqp_model(problem):
    return quadratic.model(problem, np.zeros(len(problem.min_grade)))


def by_piqp(problem):
    return best_time(lambda: piqp_model(problem)[0].solve)


def distance_ratio(problem):
    model, base = piqp_model(problem)
    model.solve()
    nearest = base + model.result.x
    return np.linalg.norm(solve(problem).elevations - problem.start) / np.linalg.norm(nearest - problem.start)


def hundred(seed):
    convex = [case.problem() for case in cases(seed)]
    editor = {"tolerance": 1e-8, "record": True, "cancel": lambda: False}
    times = [(ours(p), by_highs(p), by_piqp(p), ours(p, **editor)) for p in convex]
    us, lp, qp, live = map(geometric_mean, zip(*times, strict=True))
    name = f"100 convex problems, seed {seed}"
    yield (
        f"{name}, against HiGHS's LP",
        f"{lp / us:.1f}× ({us * 1e6:.0f} µs, {lp * 1e6:.0f} µs)",
        "≥ 20×, aim 30×",
    )
    yield f"{name}, against PIQP", f"{qp / us:.1f}× ({us * 1e6:.0f} µs, {qp * 1e6:.0f} µs)", "≥ 10×"
    yield f"{name}, as the editor asks (1e-8, recorded)", f"{live * 1e6:.0f} µs", ""
    yield f"{name}, median distance over the least", f"{median(map(distance_ratio, convex)):.4f}", "≤ 1.02"
    drained = [case.problem(convex=False) for case in cases(seed)]
    solved = [p for p in drained if solve(p).status == "feasible"]
    us, mip = map(geometric_mean, zip(*[(ours(p), by_highs(p)) for p in solved], strict=True))
    name = f"100 with a minimum grade, seed {seed}"
    yield f"{name}, solved", str(len(solved)), "100"
    yield f"{name}, against HiGHS's MIP", f"{mip / us:.0f}× ({us * 1e6:.0f} µs, {mip * 1e3:.1f} ms)", "≥ 50×"


def synthetic_road(segments, relief):
    """A PVI every 10 m on synthetic hills, at 100 km/h and 4 %."""
    t = 10.0 * np.arange(segments + 1)
    ground = relief * (3 * np.sin(t / 700) + np.sin(t / 170)) + np.random.default_rng(0).normal(
        0, 0.3, len(t)
    )
    return road_problem(np.diff(t), ground, 100)


def dense():
    for name, relief in ("low hills", 3), ("hills", 8), ("mountains", 20):
        problem = synthetic_road(2000, relief)
        us, qp = ours(problem), by_piqp(problem)
        measured = f"{us / qp:.2f} of PIQP's time ({us * 1e3:.1f} ms, {qp * 1e3:.1f} ms)"
        yield f"20 km with a PVI every 10 m, synthetic {name}", measured, "≤ 2"


def sweep_time(problem):
    sweeps = 1_000_000 // len(
        problem.start
    )  # runs of equal length, so that each is as likely to be disturbed

    def prepare():
        road = PackedProblem(problem)
        arrays = road.matrix, road.posed, road.strips, road.starts, NO_MATRIX
        return lambda: loop(METHODS["CycP+"])(*arrays, 0, sweeps, 0.0, 1e-300, NO_VECTOR, NO_MATRIX, 1)

    return best_time(prepare) / sweeps


def peak_memory(problem, iterations):
    tracemalloc.start()
    for _ in zip(range(iterations), iterate(problem, "ParDyk"), strict=False):
        pass
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling():
    small, medium, large = (synthetic_road(segments, 20) for segments in (200, 2000, 20_000))
    a, b, c = np.median([list(map(sweep_time, (small, medium, large))) for _ in range(30)], axis=0)
    yield "One sweep, 2,001 stations over 201", f"{b / a:.1f}× ({b * 1e6:.2f} µs, {a * 1e6:.2f} µs)", "≤ 15×"
    yield (
        "One sweep, 20,001 stations over 2,001",
        f"{c / b:.1f}× ({c * 1e6:.1f} µs, {b * 1e6:.2f} µs)",
        "≤ 15×",
    )
    next(iterate(small, "ParDyk"))  # compile outside the measure
    few, many, longer = peak_memory(medium, 10), peak_memory(medium, 5000), peak_memory(large, 10)
    yield (
        "ParDyk's memory, 20,001 stations over 2,001",
        f"{longer / few:.1f}× ({longer / 1e6:.1f} MB)",
        "linear",
    )
    yield "ParDyk's memory, 5,000 iterations over 10", f"{many / few:.2f}×", "no growth"


def main():
    print("| work | measured | target |\n|---|---|---|")
    for rows in [*(hundred(int(seed)) for seed in sys.argv[1:] or [0]), dense(), scaling()]:
        for row in rows:
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
