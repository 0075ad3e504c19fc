"""`labsite verify`: each check yields a sentence for each thing that differs."""

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db.models import F

from accounts.audit import SEAL, entry_hash, reference
from accounts.models import AuditEntry
from calibrations.models import Approval, Attachment, Session, Status, Submission
from calibrations.outcomes import conformity_of
from certificates.models import Certificate, Document
from certificates.rechecks.examining import Examiner, is_earlier
from common import triggers
from common.models import Counter, Job, Sealed, StoredFile
from instruments.models import Customer, Instrument
from instruments.models.merged import Mergeable
from metrology import WorksheetError, evaluate

Faults = Iterator[str]
_BATCH = 100


class Verification:
    def __init__(self, expected_hash: str = "") -> None:
        self.expected_hash = expected_hash
        self.last_hash, self.entries = "", 0
        self.earlier_results = 0
        self.corrected: list[str] = []
        """The sessions, among those of earlier releases, that today's rules compute differently or would block."""
        self._seals: dict[str, str] = {}
        self._endings: dict[str, str] = {}
        self._merged_into: dict[str, int] = {}

    def faults(self) -> Faults:
        yield from unguarded()
        for check in (
            self._chain,
            self._sealed_rows,
            self._endings_agree,
            self._merges_agree,
            _files,
            _numbers,
            _sessions,
        ):
            yield from check()
        yield from self._results()

    def _chain(self) -> Faults:
        seen_expected = not self.expected_hash
        for entry in _in_batches(AuditEntry.objects.defer("search_text"), 2000):
            if entry.hash != entry_hash(entry, self.last_hash):
                yield f"audit entry {entry.pk} ({entry.label}): altered, or the entry before it was removed"
            self.last_hash, self.entries = entry.hash, self.entries + 1
            seen_expected = seen_expected or entry.hash == self.expected_hash
            for name, _before, after in entry.changes:
                if name == SEAL:
                    self._seals[entry.subject] = after
                elif name == "id" and entry.action == "merged":
                    self._merged_into[entry.subject] = int(after)
            if entry.action in ("replaced", "withdrawn"):
                self._endings[entry.subject] = entry.action
        if not seen_expected:
            yield f"audit chain: no entry has the hash {self.expected_hash}; the chain was cut short or rewritten"

    def _sealed_rows(self) -> Faults:
        for model in (model for model in apps.get_models() if issubclass(model, Sealed)):
            for row in _in_batches(model._default_manager.all()):
                seal = self._seals.pop(reference(row), None)
                if seal != row.fingerprint():
                    yield f"{_named(row)}: {'differs from its seal in' if seal else 'has no seal in'} the audit chain"
        yield from (f"{subject}: sealed in the audit chain, but gone" for subject in self._seals)

    def _endings_agree(self) -> Faults:
        for pk, number, ended in Certificate.objects.values_list("pk", "number", "ended"):
            if ended != (audited := self._endings.get(f"certificates.certificate:{pk}", "")):
                yield f"certificate {number}: is {ended or 'standing'}, but by the audit chain {audited or 'standing'}"

    def _after_merges(self, model: type[Mergeable], pk: int) -> int:
        """Return the id that this one leads to, by the merges in the audit chain."""
        passed = set()
        while pk not in passed:
            passed.add(pk)
            pk = self._merged_into.get(f"{model._meta.label_lower}:{pk}", pk)
        return pk

    def _merges_agree(self) -> Faults:
        """A certificate's seal covers the ids that it was issued with. Only a recorded merge may have moved it."""
        model: type[Mergeable]
        for model, name in ((Customer, "customer"), (Instrument, "instrument")):
            for duplicate in model.merged():
                if duplicate.merged_into_id != self._after_merges(model, duplicate.pk):
                    yield f"{name} {duplicate}: is merged, but not so in the audit chain"
            moved = Certificate.objects.exclude(**{f"{name}_before_merge": None})
            for number, sealed, now in moved.values_list("number", f"{name}_before_merge", name):
                if now != self._after_merges(model, sealed):
                    yield f"certificate {number}: was moved to another {name} by no merge in the audit chain"

    def _results(self) -> Faults:
        """A result of this release must compute again. One of an earlier release may since have been corrected.

        That one rests on its seal, which covers the release's number too, and which `_sealed_rows` has checked.
        """
        examiner = Examiner()
        for submission in _in_batches(Submission.objects.select_related("session", "outcome")):
            session, outcome = submission.session, getattr(submission, "outcome", None)
            if hashlib.sha256(submission.worksheet_json.encode()).hexdigest() != submission.sha256:
                yield f"{_named(submission)}: its worksheet does not match its hash"
            if outcome is None or session.status != Status.APPROVED or session.submission_id != submission.pk:
                continue
            try:
                entries = json.loads(submission.entries_json)
                if session.verdict != outcome.result["verdict"] or session.entries != entries:
                    yield f"session {session}: its verdict or entries are not those that were approved"
                elif session.verdict == "pass" and session.conformity != conformity_of(outcome.result):
                    yield f"session {session}: its conformity is not the one that was approved"
                if is_earlier(submission.software):
                    self.earlier_results += 1
                    if examiner.examine(submission).is_affected:
                        self.corrected.append(session.number)
                if not (is_earlier(submission.software) and is_earlier(outcome.software)):
                    computed = json.loads(json.dumps(evaluate(submission.worksheet)))
                    for difference in list(differences(outcome.result, computed))[:3]:
                        yield f"session {session}: {difference}"
            except (WorksheetError, ValueError, KeyError, TypeError) as error:
                yield f"session {session}: can't be computed again ({error})"


def unguarded() -> list[str]:
    return [f"table {table}: a trigger that guards it is missing or disabled" for table in triggers.missing()]


def _in_batches(rows: Any, size: int = _BATCH) -> Iterator[Any]:
    last = 0
    while batch := list(rows.filter(pk__gt=last).order_by("pk")[:size]):
        yield from batch
        last = batch[-1].pk


def _named(row: Any) -> str:
    session = Session.objects.filter(pk=row.session_id).values_list("number", flat=True).first()
    return f"{row._meta.verbose_name} {getattr(row, 'number', row.pk)} of session {session}"


def _files() -> Faults:
    for file in _in_batches(StoredFile.objects.all(), 10):
        if hashlib.sha256(file.data).hexdigest() != file.sha256:
            yield f"file {file.name} ({file.pk}): its content does not match its hash"
    holders: tuple[Any, ...] = (Document, Attachment)
    for model in holders:
        for row in model.objects.exclude(pk__in=model.objects.filter(sha256=F("file__sha256")).values("pk")):
            yield f"{_named(row)}: its file is not the one that was stored"


def _numbers() -> Faults:
    given: dict[tuple[str, int], set[int]] = defaultdict(set)
    for series, period, sequence in Certificate.objects.values_list("series", "period", "sequence"):
        given[series, period].add(sequence)
    counters = {(c.series, c.period): c.last for c in Counter.objects.exclude(series__in=("record", "order"))}
    for key in sorted(given.keys() | counters.keys()):
        if odd := sorted(given[key] ^ set(range(1, counters.get(key, 0) + 1))):
            yield f"{key[0]} series {key[1]}: numbers and counter disagree at {', '.join(map(str, odd[:10]))}"


def _sessions() -> Faults:
    """A session's own row may change, so it is compared with its frozen records."""
    approved = Session.objects.filter(status=Status.APPROVED)
    owed = Job.objects.values("target")
    for sessions, fault in (
        (
            approved.exclude(pk__in=Approval.objects.filter(submission=F("session__submission")).values("session")),
            "is approved without an approval of its submission",
        ),
        (
            Session.objects.exclude(status=Status.APPROVED).exclude(approval=None),
            "has an approval, but is not approved",
        ),
        (approved.filter(verdict="pass", certificate=None), "passed, but has no certificate"),
        (approved.exclude(documents__kind="record").exclude(pk__in=owed.filter(kind="record")), "has no record"),
        (
            approved.filter(verdict="pass")
            .exclude(documents__kind="certificate")
            .exclude(pk__in=owed.filter(kind="certificate")),
            "has no certificate PDF",
        ),
    ):
        yield from (f"session {number}: {fault}" for number in sessions.values_list("number", flat=True))


def differences(stored: Any, computed: Any, path: str = "result") -> Faults:
    """A later version may add keys, reword findings and warn anew; every stored figure must still come out."""
    if path.endswith(".findings"):
        stored, computed = (
            sorted((f["kind"], f["code"]) for f in side if f["kind"] != "warning") for side in (stored, computed)
        )
    if isinstance(stored, dict) and isinstance(computed, dict):
        for key in stored.keys() - {"name", "limits"}:
            yield from differences(stored[key], computed.get(key), f"{path}.{key}")
    elif isinstance(stored, list) and isinstance(computed, list) and len(stored) == len(computed):
        for index, pair in enumerate(zip(stored, computed, strict=True)):
            yield from differences(*pair, f"{path}.{index}")
    elif isinstance(stored, float) and isinstance(computed, int | float):
        # Fits differ in their last digits from one processor or numpy to another; residuals are all last digits.
        if not math.isclose(
            stored,
            computed,
            rel_tol=1e-5 if ".curve." in path else 1e-9,
            abs_tol=1e-9 if ".residuals" in path else 1e-15,
        ):
            yield f"{path} is stored as {stored}, but computes as {computed}"
    elif stored != computed:
        yield f"{path} is stored as {str(stored)[:60]}, but computes as {str(computed)[:60]}"
