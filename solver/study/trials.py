"""One method or solver on one test problem."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

import highspy
import numpy as np

from solver import METHODS, Problem, solve
from solver.arrays import Array
from solver.exact import highs
from solver.kernels.loops import EPSILON, MAX_ITERATIONS, loop
from solver.kernels.packed import PackedProblem
from solver.study import glpk, piqp_model
from solver.study.problems import Case
from solver.trace import NO_INDICES, Tape

PLOTTED_ITERATIONS = 1000
MIP_SECONDS = 1.0
SOLVERS = "Solvers"  # the fourth group, beside the three families
SOLVED, TIMED_OUT, CAPPED, FAILED = "solved", "timed out", "capped", "failed"


@dataclass(frozen=True)
class Trial:
    group: str
    name: str
    case: Case
    convex: bool
    stations: int
    outcome: str
    iterations: int
    seconds: float
    distance: float  # ‖v − x‖ / ‖v‖ where it stopped; NaN if it gave no point


def compile_method(name: str) -> None:
    loop(METHODS[name])


def proximities(problem: Problem, name: str) -> Array:
    """d²(x_k) from k = 0, with no stop rule. A method that runs away keeps its last value."""
    method, road = METHODS[name], PackedProblem(problem)
    tape = Tape(0, PLOTTED_ITERATIONS)
    tape.proximity[0], tape.kept = 1.0, NO_INDICES  # no iterate is kept
    k, _, _ = road.advance(method, road.product_space(method), 0, PLOTTED_ITERATIONS, tape=tape)
    tape.proximity[k + 1 :] = tape.proximity[k]
    return tape.proximity**2


Attempt = tuple[str, int, float, Array | None]  # the outcome, iterations, seconds and point


def _method(problem: Problem, name: str) -> Attempt:
    result = solve(problem, name, finish=False)
    road = PackedProblem(problem)
    road.write(result.elevations)
    met = result.iterations < MAX_ITERATIONS and road.proximity() < EPSILON
    outcome = SOLVED if met else CAPPED if result.iterations == MAX_ITERATIONS else FAILED
    return outcome, result.iterations, result.seconds, result.elevations


def _all_stages(problem: Problem) -> Attempt:
    result = solve(problem, time_limit=MIP_SECONDS)
    outcome = {"feasible": SOLVED, "undecided": TIMED_OUT}.get(result.status, FAILED)
    return outcome, sum(stage.iterations for stage in result.stages), result.seconds, result.elevations


def _timed(call: Callable[[], object]) -> float:
    began = perf_counter()
    call()
    return perf_counter() - began


def _judged(problem: Problem, point: Array | None, timed_out: bool) -> str:
    """A general solver's road is held to the same tolerance as ours."""
    if timed_out or point is None:
        return TIMED_OUT if timed_out else FAILED
    road = PackedProblem(problem)
    road.write(point)
    return FAILED if road.solution(True, 1e-6) is None else SOLVED


def _glpk(problem: Problem, least_change: bool) -> Attempt:
    point, timed_out, iterations, seconds = glpk.solve(problem, least_change, MIP_SECONDS)
    return _judged(problem, point, timed_out), iterations, seconds, point


def _highs(problem: Problem) -> Attempt:
    program, base = highs.feasibility_program(problem)
    program.setOptionValue("time_limit", MIP_SECONDS)
    seconds, status = _timed(program.run), program.getModelStatus()
    found = status == highspy.HighsModelStatus.kOptimal
    point = base + program.getSolution().col_value[: len(base)] if found else None
    outcome = _judged(problem, point, status == highspy.HighsModelStatus.kTimeLimit)
    return outcome, program.getInfo().simplex_iteration_count, seconds, point


def _piqp(problem: Problem) -> Attempt:
    model, (arguments, road_of) = piqp_model.fastest_solver(), piqp_model.matrices(problem)
    model.setup(*arguments)
    seconds = _timed(model.solve)
    point = road_of(model)
    return _judged(problem, point, False), model.result.info.iter, seconds, point


def run_case(case: Case, convex: bool) -> tuple[list[Trial], dict[str, Array]]:
    """Every method and solver on one problem, and each method's squared proximities."""
    problem = case.problem(convex)
    attempts = {(method.family, name): _method(problem, name) for name, method in METHODS.items()}
    attempts[SOLVERS, "CycP+"] = _method(problem, "CycP+")
    attempts[SOLVERS, "All stages"] = _all_stages(problem)
    attempts[SOLVERS, "GLPK0"] = _glpk(problem, least_change=False)
    attempts[SOLVERS, "GLPK1"] = _glpk(problem, least_change=True)
    attempts[SOLVERS, "HiGHS"] = _highs(problem)
    if convex:
        attempts[SOLVERS, "PIQP"] = _piqp(problem)
    v = problem.start
    trials = []
    for (group, name), (outcome, iterations, seconds, point) in attempts.items():
        distance = np.nan if point is None else float(np.linalg.norm(v - point) / np.linalg.norm(v))
        trials.append(Trial(group, name, case, convex, len(v), outcome, iterations, seconds, distance))
    return trials, {name: proximities(problem, name) for name in METHODS}
