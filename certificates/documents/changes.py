"""What an amendment changed (ISO/IEC 17025 §7.8.8.1), in both languages."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from django.utils import translation
from django.utils.translation import gettext_lazy as _

from accounts.models import Laboratory
from calibrations import days, recheck
from calibrations.entry.frozen import approved_work
from calibrations.entry.inputs import digits_of
from calibrations.entry.work import Work
from calibrations.models import Session
from calibrations.outcomes import badge_of_result
from calibrations.procedures import PROCEDURES
from calibrations.procedures.blocks import SCOPE_AS_OF
from common.wording import Figure, joined, phrase, show
from instruments.models import Customer, Instrument

MOST_ENTRIES_LISTED = 20
Change = tuple[Any, Any, Any]
_FACTS = {
    "received_on": _("Received on"),
    "condition": _("Condition on receipt"),
    "performed_on": _("Date of work"),
    "performed_by": _("Performed by"),
    "card": _("Verifier's card"),
    "valid_until": _("Valid until"),
}
# Those that identify the issuer. A new telephone number or logo corrects nothing.
_OF_LABORATORY = ("name", "name_en", "parent", "address", "registration_number", "accreditation_number")


def _of_facts(old: dict[str, Any], new: dict[str, Any]) -> Iterator[Change]:
    parties = (
        ("laboratory", _("Laboratory"), Laboratory, _OF_LABORATORY),
        ("customer", _("Customer"), Customer, new["customer"]),
        ("item", _("Instrument"), Instrument, new["item"]),
    )
    for key, title, model, names in parties:
        for name in names:
            label = getattr(model._meta.get_field(name), "verbose_name", name)
            yield joined(" · ", title, label), old[key].get(name), new[key][name]
    for key, label in _FACTS.items():
        yield label, old.get(key), new[key]


def _of_days(old: Work, new: Work) -> Iterator[Change]:
    """Yield the days of work that spans several. The last day, or the only one, is among the facts."""
    before, after = (sorted(days.by_key(work.inputs.entries).values()) for work in (old, new))
    if len(before) > 1 or len(after) > 1:
        yield _("Days of work"), joined(", ", *before), joined(", ", *after)


def _of_standards(old: Work, new: Work) -> Iterator[Change]:
    """Yield the printed particulars of each certificate that both used. Another certificate shows among the entries."""
    earlier = {figures.certificate: figures for figures in old.standards() if figures.certificate}
    for figures in new.standards():
        if figures.certificate and (before := earlier.get(figures.certificate)):
            yield joined(" · ", str(figures), _("Issuer")), before.issuer, figures.issuer
            yield joined(" · ", str(figures), _("Valid until")), before.valid_until, figures.valid_until


def _of_entries(old: Work, new: Work) -> Iterator[Change]:
    def shown(work: Work, key: str) -> Any:
        field, text = work.layout.field_of(key), work.inputs.text(key)
        if standard := work.inputs.standards.get(key):
            return f"{standard} ({standard.number})"
        if field is None or field.kind in ("date", "person", "standard"):
            return ""
        return Figure(digits_of(text)) if field.kind == "number" else field.choices.get(text, text)

    keys = [key for key in dict.fromkeys([*new.inputs.entries, *old.inputs.entries]) if key != SCOPE_AS_OF]
    differing = [key for key in keys if show(shown(old, key)) != show(shown(new, key))]
    for key in differing[:MOST_ENTRIES_LISTED]:
        yield (new if new.layout.field_of(key) else old).layout.label_of(key), shown(old, key), shown(new, key)
    if more := differing[MOST_ENTRIES_LISTED:]:
        yield phrase("%(count)s more entries", count=len(more)), "", _("See the record")


def _of_sentences(title: Any, old: Sequence[Any], new: Sequence[Any]) -> Iterator[Change]:
    gone = [sentence for sentence in old if show(sentence) not in map(show, new)]
    added = [sentence for sentence in new if show(sentence) not in map(show, old)]
    yield title, joined(" ", *gone), joined(" ", *added)


def _of_results(old: Work, new: Work) -> Iterator[Change]:
    procedure = PROCEDURES[new.result["procedure"]]
    earlier = {str(table.title): table for table in procedure.results(old)}
    for table in procedure.results(new):
        before = earlier.pop(str(table.title), None)
        if before:
            yield from _of_sentences(table.title, before.notes, table.notes)
        if table.long or not before or [*map(len, before.rows)] != [*map(len, table.rows)]:
            if not before or before.rows != table.rows:
                yield table.title, "", _("Computed anew")
            continue
        for old_row, row in zip(before.rows, table.rows, strict=True):
            for index, (was, now) in enumerate(zip(old_row, row, strict=True)):
                yield joined(" · ", table.title, row[0], table.headings[index].text if table.headings else ""), was, now
    yield from ((table.title, "", _("No longer stated")) for table in earlier.values())
    if old.result["verdict"] != new.result["verdict"]:
        was, now = (badge_of_result(procedure.code, work.result) for work in (old, new))
        yield _("Verdict"), was.text, now.text
    conclusions = (work.findings("failure") or procedure.statements(work) for work in (old, new))
    yield from _of_sentences(_("Statements"), *conclusions)


def same_results(old: Work, new: Work) -> bool:
    """Return whether both have the same verdict, tables and figures. A new remark or deviation is no new result."""
    procedure = PROCEDURES[new.result["procedure"]]
    if old.result["verdict"] != new.result["verdict"] or len(procedure.results(new)) < len(procedure.results(old)):
        return False
    # A change of a printed figure, or of a table's number of rows. A finding that came or went is a bool.
    return not any(type(change.old) in (Figure, int) for change in recheck.changes(old, new))


def _changes(original: Session, old_facts: dict[str, Any], facts: dict[str, Any], work: Work) -> Iterator[Change]:
    old = approved_work(original)
    compared = chain(
        _of_facts(old_facts, facts),
        _of_days(old, work),
        _of_entries(old, work),
        _of_standards(old, work),
        _of_results(old, work),
    )
    for what, before, after in compared:
        if show(before) != show(after):
            yield what, before, after


def anything_changed(original: Session, old_facts: dict[str, Any], facts: dict[str, Any], work: Work) -> bool:
    """Return whether `what_changed` would list anything. It stops at the first change, since it runs at each save."""
    return any(_changes(original, old_facts, facts, work))


def what_changed(
    original: Session, old_facts: dict[str, Any], facts: dict[str, Any], work: Work
) -> list[dict[str, Any]]:
    """Return each change as [what, before, after], by language."""

    def in_language(language: str, change: Change) -> list[str]:
        with translation.override(language):
            return [show(part) for part in change]

    changes = _changes(original, old_facts, facts, work)
    return [{language: in_language(language, change) for language in ("vi", "en")} for change in changes]
