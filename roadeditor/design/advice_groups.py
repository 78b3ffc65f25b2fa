"""Advice that repeats along the road, gathered so that it is said once."""

from collections.abc import Iterable
from dataclasses import dataclass

from roadeditor.design.checker import Finding
from roadeditor.model import Document

# Two pieces of advice are as quick to read as their summary.
_FEWEST_GROUPED = 3


@dataclass(frozen=True)
class AdviceGroup:
    """One piece of advice, or all those of one rule, in order along the road."""

    findings: tuple[Finding, ...]
    worst: Finding
    message: str

    @property
    def rule(self) -> str:
        return self.findings[0].rule

    @property
    def start(self) -> float:
        return self.findings[0].start

    @property
    def end(self) -> float:
        return max(finding.end for finding in self.findings)


def grouped(document: Document, advice: Iterable[Finding]) -> list[AdviceGroup]:
    """A group quotes its worst finding: the one that is furthest from its limit."""
    by_rule: dict[str, list[Finding]] = {}
    for finding in advice:
        by_rule.setdefault(finding.rule, []).append(finding)
    groups = []
    for findings in by_rule.values():
        if len(findings) < _FEWEST_GROUPED:
            groups += [AdviceGroup((finding,), finding, finding.message) for finding in findings]
            continue
        worst = max(findings, key=lambda finding: abs(finding.value - finding.limit))
        message = f"At {len(findings):,} places"
        if any(finding.message != worst.message for finding in findings):
            message += f", worst at {_place(document, worst)}"
        groups.append(AdviceGroup(tuple(findings), worst, f"{message}: {worst.message}"))
    return sorted(groups, key=lambda group: (group.start, group.end))


def places(document: Document, group: AdviceGroup) -> str:
    """The station of each finding in a group."""
    return ", ".join(_place(document, finding) for finding in group.findings)


def _place(document: Document, finding: Finding) -> str:
    return document.stationing.short(round((finding.start + finding.end) / 2, 2))
