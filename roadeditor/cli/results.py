"""A check, a solve or a conflict, in words for people and as JSON for programs."""

import shlex
from collections.abc import Sequence
from typing import Any

import click

from roadeditor.cli.console import print_columns
from roadeditor.design.advice_groups import grouped, places
from roadeditor.design.checker import Finding
from roadeditor.design.infeasible.explain import Explanation
from roadeditor.design.solving.solve import Solution
from roadeditor.drawing.wording import stretch
from roadeditor.model import Document, origins
from roadeditor.model.wording import listing, number, percent


def assumptions(document: Document) -> list[str]:
    """Warnings of criteria that are defaults, which nobody chose, and of a standard's limits."""
    said = {
        "speed": f"{number(document.speed)} {document.units.speed_symbol} (--speed)",
        "max_grade": f"a maximum grade of {percent(document.max_grade)} (--max-grade)",
        "road_class": f"the class {document.road_class} (--class)",
    }
    assumed = [said[name] for name in document.defaults]
    warning = f"Neither the file nor an option says, so the default is assumed: {listing(assumed)}."
    return [warning] * bool(assumed) + origins.cautions(document)


def criteria_json(document: Document) -> dict[str, Any]:
    crest, sag = document.k_values()
    return {
        "speed": document.speed,
        "max_grade": round(100 * document.max_grade, 10),
        "min_grade": round(100 * document.criteria.min_grade, 10),
        "k_crest": crest,
        "k_sag": sag,
        "assumed": list(document.defaults),
        "standard": document.standard.name,
        "class": document.road_class,
        "min_curve": document.min_curve,
        "min_tangent": document.min_tangent,
        "bare_break": round(100 * document.bare_break, 10),
        **document.heights._asdict(),
        "notes": [origins.source_note(document), *origins.stand_ins(document), *origins.cautions(document)],
    }


def findings_json(findings: Sequence[Finding]) -> list[dict[str, Any]]:
    return [
        {
            "rule": f.rule,
            "from": f.start,
            "to": f.end,
            "value": f.value,
            "limit": f.limit,
            "message": f.message,
        }
        for f in findings
    ]


def conflict_json(explanation: Explanation | None) -> dict[str, Any] | None:
    if explanation is None or not explanation.conflicts:
        return None
    conflicts = explanation.conflicts
    return {
        "from": min(conflict.start for conflict in conflicts),
        "to": max(conflict.end for conflict in conflicts),
        "message": " ".join(conflict.message for conflict in conflicts),
        "parts": [{"from": c.start, "to": c.end, "message": c.message} for c in conflicts],
        "fixes": [{"message": fix.message, "arguments": list(fix.arguments)} for fix in explanation.fixes],
    }


def stages_json(solution: Solution) -> list[dict[str, Any]]:
    return [{"name": stage.name, "iterations": stage.iterations} for stage in solution.stages]


def print_criteria(document: Document) -> None:
    crest, sag = document.k_values()
    default = dict.fromkeys(document.defaults, " (default)")
    least = f", minimum {percent(document.criteria.min_grade)}" * bool(document.criteria.min_grade)
    for name, length in (("curves", document.min_curve), ("tangents", document.min_tangent)):
        least += f", {name} of at least {number(length)} {document.units.symbol}" * bool(length)
    click.echo(
        f"{document.name}, in {document.units.label}: {number(document.speed)} {document.units.speed_symbol}"
        f"{default.get('speed', '')}, crest K {number(crest)}, sag K {number(sag)}, "
        f"maximum grade {percent(document.max_grade)}{default.get('max_grade', '')}{least}"
    )
    if document.criteria.standard:
        click.echo(" ".join([origins.source_note(document), *origins.stand_ins(document)]))


def print_findings(document: Document, title: str, findings: Sequence[Finding]) -> None:
    if findings:
        click.echo(f"\n{title}:")
        for finding in findings:
            click.echo(f"  {stretch(document, finding.start, finding.end)}: {finding.message}")


def print_advice(document: Document, advice: Sequence[Finding]) -> None:
    if advice:
        click.echo("\nAdvice, which does not change the verdict:")
    for group in grouped(document, advice):
        click.echo(f"  {stretch(document, group.start, group.end)}: {group.message}")
        if len(group.findings) > 1:
            indent = " " * 6
            click.echo(click.wrap_text(f"All: {places(document, group)}.", 100, indent, indent))
    if any(finding.rule == "ponding" for finding in advice):
        click.echo("  If the road has no kerbs, add --no-kerbs.")


def print_explanation(document: Document, explanation: Explanation | None) -> None:
    if explanation is None:
        return
    for conflict in explanation.conflicts:
        click.echo(f"\nConflict, {stretch(document, conflict.start, conflict.end)}:\n  {conflict.message}")
    if explanation.fixes:
        click.echo("\nAny one of these mends it. Add its words to the command:")
    for fix in explanation.fixes:
        click.echo(f"  {fix.message}\n      {shlex.join(fix.arguments)}")


def print_pvis(document: Document) -> None:
    profile, road = document.design, document.design.road
    rows = [
        (
            document.stationing.label(pvi.station),
            f"{pvi.elevation:.3f}",
            f"{100 * road.grades[i]:+.3f}" if i < road.grades.size else "",
            f"{road.lengths[i]:.2f}" if pvi.curve else "",
            f"{road.k_values[i]:.1f}" if pvi.curve and road.k_values[i] < 1e6 else "",
            "pinned" if pvi.pinned else "",
        )
        for i, pvi in enumerate(profile.pvis)
    ]
    click.echo()
    print_columns(("station", "elevation", "grade out %", "curve length", "K", ""), rows)
