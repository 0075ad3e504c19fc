"""What an amendment changed (ISO/IEC 17025 §7.8.8.1), in both languages."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.utils import translation
from django.utils.translation import gettext_lazy as _

from calibrations.entry.frozen import approved_work
from calibrations.entry.inputs import digits_of
from calibrations.entry.work import Work
from calibrations.models import VERDICTS, Session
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
    "valid_until": _("Valid until"),
}


def _of_facts(old: dict[str, Any], new: dict[str, Any]) -> Iterator[Change]:
    for key, title, model in (("customer", _("Customer"), Customer), ("item", _("Instrument"), Instrument)):
        for name, value in new[key].items():
            yield (
                joined(" · ", title, getattr(model._meta.get_field(name), "verbose_name", name)),
                old[key].get(name),
                value,
            )
    yield from ((label, old.get(key), new[key]) for key, label in _FACTS.items())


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
    yield _("Verdict"), VERDICTS[old.result["verdict"]].text, VERDICTS[new.result["verdict"]].text
    conclusions = (work.findings("failure") or procedure.statements(work) for work in (old, new))
    yield from _of_sentences(_("Statements"), *conclusions)


def what_changed(
    original: Session, old_facts: dict[str, Any], facts: dict[str, Any], work: Work
) -> list[dict[str, Any]]:
    old = approved_work(original)
    found = [*_of_facts(old_facts, facts), *_of_entries(old, work), *_of_results(old, work)]

    def in_language(language: str, change: Change) -> list[str]:
        with translation.override(language):
            return [show(part) for part in change]

    return [
        {lang: in_language(lang, change) for lang in ("vi", "en")}
        for change in found
        if show(change[1]) != show(change[2])
    ]
