"""`check`, `solve` and `optimize`."""

import shlex
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import click

from roadeditor.cli import earthwork, results
from roadeditor.cli.console import NOT_COMPLIANT, SUCCESS, note, print_json, progress_bar, warn
from roadeditor.cli.options import design_options, json_option, output_options
from roadeditor.cli.output import Output
from roadeditor.cli.request import Request
from roadeditor.cli.settings import DesignCommand
from roadeditor.design import checker
from roadeditor.design.earthwork import notes, quantities
from roadeditor.design.fitting.start import default_pvi_count
from roadeditor.design.infeasible.explain import Explanation, Fix, explain
from roadeditor.design.optimise import Optimised, optimise
from roadeditor.design.resurfacing.job import nearest_depth, thin_ranges
from roadeditor.design.resurfacing.materials import materials
from roadeditor.design.resurfacing.widening import wider_band
from roadeditor.design.solve_effects import missed_hold
from roadeditor.design.solving.solve import Solution, Verdict, accept, solve_design
from roadeditor.formats import Source
from roadeditor.model.fields import exact
from roadeditor.model.holds import missed_holds

_VERDICTS = {
    Verdict.COMPLIANT: "The design meets every rule.",
    Verdict.FIXABLE: "The design does not comply, but `roadeditor solve` finds one that does.",
    Verdict.INFEASIBLE: "No road on these PVI stations can meet the rules.",
    Verdict.UNDECIDED: "No road that meets the rules was found, and no proof that there is none.",
    Verdict.CANCELLED: "Stopped before a road was found.",
}


class CommandRun:
    """One command's document, ready to solve."""

    def __init__(self, request: Request, output: Output | None = None, places_pvis: bool = False) -> None:
        self.request, self.output = request, output
        self.source: Source | None
        self.as_read, self.source = request.read()
        self.document = request.adjust(self.as_read)
        if output:
            self.document = output.as_it_holds(self.document)
        self.fitted = self.as_read.profile is None or request.start == "ground"
        warn(results.assumptions(self.document))
        if places_pvis or request.start:
            return
        if self.fitted:
            design = self.document.design
            how = ", for the least material within the depth band" * bool(design.produced_by)
            note(f"There is ground and no design, so {len(design.pvis)} PVIs were fitted to it{how}.")
        elif request.pvis:
            warn(["--pvis is not used, since there is a design. Add --start ground to fit a new one."])

    def solve(self) -> Solution:
        with progress_bar("Solving") as show:
            return solve_design(
                self.document, progress=lambda p: show(None, f"{p.stage}, iteration {p.iteration:,}")
            )

    def explain(self, solution: Solution) -> Explanation | None:
        if solution.verdict is Verdict.UNDECIDED and (fix := wider_band(self.document)):
            words = (self._on_same_start(fix) if self.fitted else fix).arguments
            note(f"{fix.message} Add: {shlex.join(words)}")
        if solution.verdict is not Verdict.INFEASIBLE:
            return None
        with progress_bar("Finding the conflict"):
            explanation = explain(self.document)
        if self.fitted and self.document.constraints.depths:
            return replace(explanation, fixes=tuple(map(self._on_same_start, explanation.fixes)))
        if not self.fitted or self.request.pvis:
            return explanation
        # A fitted start's stations follow the speed, and a fix was verified on the present ones.
        same = ("--pvis", str(default_pvi_count(self.document)))
        fixes = (
            replace(f, arguments=f.arguments + same * ("--speed" in f.arguments)) for f in explanation.fixes
        )
        return replace(explanation, fixes=tuple(fixes))

    def _on_same_start(self, fix: Fix) -> Fix:
        """A fit follows the depth bands, and a fix was verified on the present one. Its words keep that."""
        document, words = self.document, []
        if not self.request.pvis and (thin_ranges(document) or "--speed" in fix.arguments):
            words += ["--pvis", str(self._fitted_count)]
        for end in (fix.document.design.pvis[i] for i in (0, -1)):
            if nearest_depth(fix.document, end.station) != nearest_depth(document, end.station):
                words += ["--pin", f"{exact(end.station)}={exact(round(end.elevation, 9))}"]
        return replace(fix, arguments=(*fix.arguments, *words))

    @cached_property
    def _fitted_count(self) -> int:
        """A fit takes more PVIs than the default where the band needs them."""
        unedited = replace(self.request, add_pvi=(), remove_pvi=()).adjust(self.as_read)
        return max(default_pvi_count(self.document), len(unedited.design.pvis))

    def finish(self, solution: Solution, as_json: bool, **more: Any) -> int:
        """Accept, write and print a solution, or say why there is none."""
        output = self.output
        document = accept(self.document, solution) if solution.profile else self.document
        written = output.write(document, self.source) if output and solution.profile else []
        explanation = self.explain(solution)
        measured = quantities(document) if solution.profile else None
        layer = materials(document) if solution.profile else None
        missed = missed_holds(self.document.design, solution.profile) if solution.profile else []
        warn([missed_hold(document, hold) for hold in missed])
        if as_json:
            warn(notes.cautions(document, measured) if measured else [])
            print_json(
                {
                    "status": "feasible" if solution.profile else solution.verdict.value,
                    "method": solution.method,
                    "stages": results.stages_json(solution),
                    "pvis": len(document.design.pvis),
                    "cut": measured and measured.cut,
                    "fill": measured and measured.fill,
                    "earthwork": earthwork.basis_json(measured),
                    **earthwork.materials_json(layer),
                    "conflict": results.conflict_json(explanation),
                    "criteria": results.criteria_json(document),
                    "written": written,
                    "missed_holds": [
                        {"station": hold.station, "wanted": hold.wanted, "reached": hold.reached}
                        for hold in missed
                    ],
                    **more,
                }
            )
        else:
            results.print_criteria(document)
            if solution.profile:
                click.echo(
                    f"Solved: feasible, with {len(document.design.pvis)} PVIs. Stages: {solution.summary}."
                )
                results.print_pvis(document)
                earthwork.print_quantities(document, measured)
                earthwork.print_materials(document, layer)
            else:
                click.echo(f"Not solved: {solution.verdict}. {_VERDICTS[solution.verdict]}")
                click.echo(f"Stages: {solution.summary}.")
                results.print_explanation(document, explanation)
        if output and output.path and not written:
            note("Nothing was written.")
        return SUCCESS if solution.profile else NOT_COMPLIANT


@click.command(cls=DesignCommand)
@design_options
@json_option
def check(as_json: bool, **options: Any) -> int:
    """Judge the design against the criteria."""
    run = CommandRun(Request.of(options))
    document, found = run.document, checker.check(run.document)
    # The method is not asked about a compliant design, since `least-earthwork` would offer another.
    solution = (
        Solution(Verdict.COMPLIANT, document.design, document.method) if found.compliant else run.solve()
    )
    explanation = run.explain(solution)
    if as_json:
        print_json(
            {
                "verdict": solution.verdict.value,
                "fitted": run.fitted,
                "violations": results.findings_json(found.violations),
                "advice": results.findings_json(found.advice),
                "conflict": results.conflict_json(explanation),
                "criteria": results.criteria_json(document),
            }
        )
    else:
        results.print_criteria(document)
        judged = ", for a road fitted to the ground, not a design from the files" * run.fitted
        click.echo(f"Verdict: {solution.verdict}{judged}. {_VERDICTS[solution.verdict]}")
        results.print_findings(document, "Violations", found.violations)
        results.print_advice(document, found.advice)
        results.print_explanation(document, explanation)
    return SUCCESS if found.compliant else NOT_COMPLIANT


@click.command(cls=DesignCommand)
@design_options
@output_options()
@json_option
def solve(as_json: bool, **options: Any) -> int:
    """Find a compliant road near the design, print it and save it.

    With ground alone, it first fits a start.
    """
    output = Output.of(options)
    run = CommandRun(Request.of(options), output)
    return run.finish(run.solve(), as_json)


@click.command(cls=DesignCommand)
@design_options
@click.option("--keep-stations", is_flag=True, help="Keep the design's PVI stations.")
@click.option("--balance", is_flag=True, help="Make the cut supply the fill.")
@click.option(
    "--step", type=float, metavar="D", help="Round stations and curve lengths.  [default: 5 m or 10 ft]"
)
@output_options()
@json_option
def optimize(as_json: bool, keep_stations: bool, balance: bool, step: float | None, **options: Any) -> int:
    """Place PVIs and curves for the least earthwork.

    Ctrl+C stops the search and keeps the best road so far.
    """
    output = Output.of(options)
    run = CommandRun(Request.of(options), output, places_pvis=True)
    with _stop_on_interrupt() as stopped, progress_bar("Optimising") as show:

        def progress(best: Optimised) -> None:
            show(best.done, "Optimising" if best.cost is None else f"Cost {best.cost:,.0f}")

        best = optimise(
            run.document,
            pvis=run.request.pvis,
            keep_stations=keep_stations,
            balance=balance,
            step=step,
            progress=progress,
            cancel=stopped,
        )
    warn(best.notes)
    status = run.finish(best.solution, as_json, cost=best.cost, reference_cost=best.reference_cost)
    if not as_json and best.cost is not None and best.reference_cost is not None:
        click.echo(
            f"Cost {best.cost:,.0f}. With dense PVIs it would be {best.reference_cost:,.0f}: "
            "a reference, not a proved bound."
        )
    return status


@contextmanager
def _stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop.is_set
        return
    before = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop.is_set
    finally:
        signal.signal(signal.SIGINT, before)
