"""The solver's speed beside HiGHS and PIQP: `python -m tests.benchmarks.solver [SEED ...]`.

Our side is the public call on a ready `Problem`, to 1e-8. `solve` is called as the window calls it: recorded,
with progress and cancel. A peer's side is its solve alone, on a model built beforehand and afresh each time,
with the pins as bounds or taken out. The sides take turns, and each keeps its best time. On each set of
problems a peer runs with each of several settings, and the fastest counts.
"""

import sys
import tracemalloc
from statistics import geometric_mean, median
from time import perf_counter

import numpy as np
import piqp

from solver import METHODS, iterate, nearest, solve
from solver.exact import highs
from solver.kernels.packed import PackedProblem
from solver.study import piqp_model
from solver.study.problems import cases, road_problem

WINDOW = {"tolerance": 1e-8, "record": True, "progress": lambda _: None, "cancel": lambda: False}
MIP_SECONDS = 2.0

# The quickest of those tried. Also tried: PIQP's multistage factorisation, and HiGHS's primal simplex.
PIQP_SETTINGS = [
    {"kkt_solver": piqp.KKTSolver.sparse_ldlt},
    {"kkt_solver": piqp.KKTSolver.sparse_ldlt_cond},
    {"kkt_solver": piqp.KKTSolver.sparse_ldlt_cond, "preconditioner_iter": 0},
]
LP_SETTINGS = [
    {"presolve": "off", "simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": pricing}
    for pricing in (0, 1)
]
MIP_SETTINGS = {"time_limit": MIP_SECONDS}


def seconds(call):
    began = perf_counter()
    call()
    return perf_counter() - began


def ours(function):
    options = WINDOW if function is solve else {"tolerance": WINDOW["tolerance"]}

    def side(problem):
        assert function(problem, **options).status == "feasible"
        return lambda: seconds(lambda: function(problem, **options))

    return side


def by_highs(settings):
    def side(problem):
        def turn():
            program, _ = highs.feasibility_program(problem)
            for name, value in settings.items():
                program.setOptionValue(name, value)
            return seconds(program.run)

        return turn

    return side


def by_piqp(settings):
    def side(problem):
        arguments, _ = piqp_model.matrices(problem)

        def turn():
            solver = piqp.SparseSolver()
            for name, value in settings.items():
                setattr(solver.settings, name, value)
            solver.setup(*arguments)
            return seconds(solver.solve)

        return turn

    return side


def race(problems, sides, rounds, turns):
    """Each side's best time on each problem, over `rounds` of `turns` in a row."""
    times = np.full((len(sides), len(problems)), np.inf)
    for j, problem in enumerate(problems):
        ready = [side(problem) for side in sides]
        for _ in range(rounds):
            for i, turn in enumerate(ready):
                times[i, j] = min(times[i, j], *(turn() for _ in range(turns)))
    return times


def fastest(rows):
    return min(rows, key=geometric_mean)


def against(us, peer, each=False):
    unit, name = (1e6, "µs") if geometric_mean(us) < 5e-4 else (1e3, "ms")
    a, b = geometric_mean(us), geometric_mean(peer)
    apart = "; " + ", ".join(f"{ratio:.0f}×" for ratio in peer / us) if each else ""
    return f"{b / a:.1f}× ({a * unit:.1f} {name}, {b * unit:.1f} {name}{apart})"


def distance_ratio(problem):
    any_road, least = solve(problem, **WINDOW).elevations, nearest(problem).elevations
    return np.linalg.norm(any_road - problem.start) / np.linalg.norm(least - problem.start)


def hundred(seed):
    convex, name = [case.problem() for case in cases(seed)], f"100 convex problems, seed {seed}"
    sides = [ours(solve), ours(nearest), *map(by_piqp, PIQP_SETTINGS), *map(by_highs, LP_SETTINGS)]
    times = race(convex, sides, 2, 3)
    qp, lp = fastest(times[2:5]), fastest(times[5:])
    yield f"{name}: `solve` against PIQP", against(times[0], qp), "≥ 6×, aim 10×"
    yield f"{name}: `solve` against HiGHS's LP", against(times[0], lp), ""
    yield f"{name}: `nearest` against PIQP", against(times[1], qp), "≥ 3×"
    yield f"{name}: median distance over the least", f"{median(map(distance_ratio, convex)):.4f}", "≤ 1.02"
    drained, name = (
        [case.problem(convex=False) for case in cases(seed)],
        f"100 with a minimum grade, seed {seed}",
    )
    solved = [problem for problem in drained if solve(problem, **WINDOW).status == "feasible"]
    yield f"{name}: solved", str(len(solved)), "100"
    us, mip = race(solved[::4], [ours(solve), by_highs(MIP_SETTINGS)], 1, 1)
    yield f"{name}: every fourth, against HiGHS's MIP", against(us, mip), "≥ 50×"


def synthetic_road(segments, relief):
    """A PVI every 10 m on synthetic hills, at 100 km/h and 4 %."""
    t = 10.0 * np.arange(segments + 1)
    noise = np.random.default_rng(0).normal(0, 0.3, len(t))
    return road_problem(np.diff(t), relief * (3 * np.sin(t / 700) + np.sin(t / 170)) + noise, 100)


def dense():
    for segments, rounds, turns, targets in (2000, 2, 3, ("≥ 3×", "≥ 6×")), (20_000, 1, 2, ("", "≥ 20×")):
        roads = [synthetic_road(segments, relief) for relief in (3, 8, 20)]
        times = race(roads, [ours(solve), ours(nearest), *map(by_piqp, PIQP_SETTINGS)], rounds, turns)
        name = f"{segments + 1:,} stations on synthetic low hills, hills and mountains"
        for call, us, target in zip(("solve", "nearest"), times, targets, strict=False):
            yield f"{name}: `{call}` against PIQP", against(us, fastest(times[2:]), each=True), target


def sweep_time(problem):
    # Runs of equal length, so that each is as likely to be disturbed.
    sweeps, road, method = 1_000_000 // len(problem.start), PackedProblem(problem), METHODS["CycP+"]
    product = road.product_space(method)
    return min(seconds(lambda: road.advance(method, product, 0, sweeps)) for _ in range(3)) / sweeps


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
    yield "One sweep, 20,001 over 2,001", f"{c / b:.1f}× ({c * 1e6:.1f} µs, {b * 1e6:.2f} µs)", "≤ 15×"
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
