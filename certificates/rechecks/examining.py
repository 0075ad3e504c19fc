"""One approved session, computed again by today's rules. Nothing is written here."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from django.utils import translation

from calibrations.as_standard import passed_on, served_as
from calibrations.entry.frozen import frozen_work, rebuilt
from calibrations.models import StandardUse, Submission
from calibrations.recheck import Change, Severity, changes, reasons, weigh
from certificates.models import Recheck
from common.version import VERSION
from common.wording import Text, phrase, show
from instruments.figures import Figures

logger = logging.getLogger(__name__)
# After these, an in-house certificate has no corrected figures that later work could be computed with.
_UNUSABLE = (Severity.BLOCKED, Severity.NOW_FAILS)


def is_earlier(software: str) -> bool:
    """Whether that release came before this one."""

    def numbers(version: str) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", version)[:3]]

    return bool(numbers(software)) and numbers(software) < numbers(VERSION)


@dataclass
class Finding:
    severity: Severity = Severity.NONE
    size: float = 0.0
    changes: list[Change] = field(default_factory=list)
    reasons: list[Text] = field(default_factory=list)

    @property
    def is_affected(self) -> bool:
        return self.severity != Severity.NONE

    def in_both_languages(self) -> dict[str, Any]:
        """As a `Recheck` stores it."""
        stored = {}
        for language in ("vi", "en"):
            with translation.override(language):
                stored[language] = {
                    "changes": [[show(part) for part in change] for change in self.changes],
                    "reasons": [show(reason) for reason in self.reasons],
                }
        return stored

    def repeats(self, earlier: Recheck) -> bool:
        """Whether an earlier release found the same effect and the same digits, however it worded them."""

        def figures(finding: Any) -> list[list[str]]:
            return [re.findall(r"-?[\d.]*\d", f"{old} {new}") for _what, old, new in finding["en"]["changes"]]

        return self.severity == earlier.severity and figures(self.in_both_languages()) == figures(earlier.finding)


class Examiner:
    """Takes submissions in their order, in which an in-house standard's calibration precedes all that rests on it."""

    def __init__(self) -> None:
        # Both go by the id of an in-house standard's certificate that is affected.
        self._corrected: dict[int, dict[str, Any]] = {}
        self._unusable: set[int] = set()

    def catch_up(self, submissions: Iterable[Submission]) -> None:
        """Learn of the in-house certificates that these rest on, to any depth, when starting in the middle."""
        sources: dict[int, Submission] = {}
        level = [submission.pk for submission in submissions]
        while level:
            used = StandardUse.objects.filter(submission__in=level, certificate__in_house=True)
            numbers = used.values("certificate__number")
            found = Submission.objects.filter(current_of__standard_certificate__number__in=numbers)
            new = {source.pk: source for source in found.exclude(pk__in=list(sources))}
            sources |= new
            level = list(new)
        for pk in sorted(sources):
            self.examine(sources[pk])

    def examine(self, submission: Submission) -> Finding:
        try:
            finding = self._compare(submission)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            # One session that today's code can't read must neither stop the rest nor pass for sound.
            logger.exception("Session %s can't be computed again", submission.session)
            why = phrase("It can't be computed again: %(error)s", error=f"{type(error).__name__}: {error}"[:300])
            finding = Finding(Severity.BLOCKED, reasons=[why])
        if finding.severity in _UNUSABLE:
            self._unusable.update(served_as(submission.session))
        return finding

    def _compare(self, submission: Submission) -> Finding:
        old = frozen_work(submission)
        if old is None:
            raise LookupError("no result of record")
        new = rebuilt(submission)
        # Its own causes are found first, or a standard's corrected U would pass for a change of rule.
        why = reasons(old, new)
        corrected = [standard for standard in old.standards() if standard.certificate in self._corrected]
        if corrected:
            alone, new = new, rebuilt(submission, self._corrected)
            if changes(alone, new) or (not why and changes(old, new)):
                why += [_rests_on_corrected(standard) for standard in corrected]
        severity, size = weigh(old, new)
        for standard in old.standards():
            if standard.certificate in self._unusable:
                why.insert(0, _rests_on_unusable(standard))
                severity = max(severity, Severity.BLOCKED)
        if severity == Severity.NONE:
            return Finding()
        if severity not in _UNUSABLE:
            for certificate in served_as(submission.session):
                self._corrected[certificate] = passed_on(new.result)
        return Finding(severity, size, changes(old, new), why)


def _rests_on_corrected(standard: Figures) -> Text:
    return phrase(
        "It rests on %(standard)s, whose own certificate %(number)s comes out differently today.",
        standard=standard,
        number=standard.number,
    )


def _rests_on_unusable(standard: Figures) -> Text:
    return phrase(
        "It rests on %(standard)s, whose own certificate %(number)s would not be issued today.",
        standard=standard,
        number=standard.number,
    )
