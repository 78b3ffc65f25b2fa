"""Judges the finished road, with its real curves, against every rule."""

from collections.abc import Iterable
from dataclasses import dataclass

from roadeditor.design.rules.registry import RULES
from roadeditor.design.rules.rule import Case, Finding
from roadeditor.model import Document, Profile

__all__ = ["Check", "Finding", "check", "complies", "violations_of"]


@dataclass(frozen=True)
class Check:
    violations: tuple[Finding, ...]
    advice: tuple[Finding, ...]

    @property
    def compliant(self) -> bool:
        return not self.violations


def check(document: Document, profile: Profile | None = None) -> Check:
    """Judge a profile, by default the document's initial one. Advice never changes the verdict."""
    case = Case(document, profile or document.design)
    violations = [finding for rule in RULES for finding in rule.violations(case)]
    # Two rules may give the same advice, such as that there is no ground.
    advice = dict.fromkeys(finding for rule in RULES for finding in rule.advice(case))
    return Check(_along_road(violations), _along_road(advice))


def violations_of(document: Document) -> tuple[Finding, ...]:
    """The violations of `check` alone, without the time that wording the advice takes."""
    case = Case(document, document.design)
    return _along_road(finding for rule in RULES for finding in rule.violations(case))


def complies(document: Document, profile: Profile | None = None) -> bool:
    """The verdict of `check` alone, which stops at the first violation."""
    case = Case(document, profile or document.design)
    return not any(finding for rule in RULES for finding in rule.violations(case))


def _along_road(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda finding: (finding.start, finding.end)))
