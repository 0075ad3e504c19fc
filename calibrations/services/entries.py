"""Saving what is typed. Text is kept as typed, valid or not, and each change keeps the old value, who and when."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from calibrations import days
from calibrations.entry.assessment import unqualified
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import EXCLUDED, JUSTIFIED, MOST_ROWS, Field
from calibrations.models import NEVER_SUBMITTED, Attachment, Session, Status
from calibrations.procedures import PROCEDURES, layout_of
from calibrations.procedures.own_method.entry import EDITION
from common import clock
from common.bulk import update_rows
from common.errors import ConflictError
from common.models import StoredFile
from common.text import file_name, tidy
from common.transactions import writing
from common.wording import Text, phrase

LONGEST_TEXT, LONGEST_VALUE, MOST_ENTRIES = 2000, 100, 50_000
_WRITTEN = ("entries", "performed_on", "performed_by", "version", "updated_at")


class Edit(NamedTuple):
    """`seen` lists the values that the editor may have been looking at; None overwrites whatever is there."""

    key: str
    value: str
    seen: Sequence[str] | None = None


class Saved(NamedTuple):
    conflicts: dict[str, str]
    """The stored value of each entry that someone else changed first."""
    refused: dict[str, Text]


def require_performer(actor: User, procedure: str, day: date) -> None:
    require(actor, Role.TECHNICIAN)
    if (problem := unqualified(actor, procedure, day)) and unqualified(actor, procedure, clock.today()):
        raise PermissionDenied(problem)


def require_draft(actor: User, session: Session) -> None:
    """Call under the write lock: it reads the session anew."""
    session.refresh_from_db()
    require_editable(actor, session)


def require_editable(actor: User, session: Session) -> None:
    """As `require_draft`, for a session that was read under the write lock."""
    require_performer(actor, session.procedure, session.performed_on)
    if session.status != Status.DRAFT:
        raise ConflictError(_("This session is no longer a draft, so its entries can't change."))


def _put(session: Session, values: Mapping[str, str]) -> list[tuple[str, str, str]]:
    """Return the changes, as key, old and new, that the values make to the session. It is not saved yet."""
    # An exclusion belongs to a reading, not to its cell: the next reading put there counts.
    replaced = (key for key, new in values.items() if session.entries.get(key, "") != new)
    values = {EXCLUDED + key: "" for key in replaced if EXCLUDED + key in session.entries} | dict(values)
    changes = [(key, old, new) for key, new in values.items() if (old := session.entries.get(key, "")) != new]
    if changes:
        session.entries = {key: text for key, text in (session.entries | values).items() if text}
        session.version += 1
        session.updated_at = clock.now()
    return changes


def _note_editor(actor: User, sessions: Sequence[Session]) -> None:
    Editor = Session.editors.through
    rows = [Editor(session_id=session.pk, user_id=actor.pk) for session in sessions]
    Editor.objects.bulk_create(rows, ignore_conflicts=True)


def write(actor: User, session: Session, values: Mapping[str, str], reason: str) -> None:
    """For services that hold the lock and have checked the right to edit. An empty value clears its entry."""
    if changes := _put(session, values):
        days.take_from_entries(actor, session)
        session.save(update_fields=_WRITTEN)
        _note_editor(actor, [session])
        audit.record(actor, "entered", session, changes, reason)


def write_to_run(actor: User, values_by_draft: Mapping[Session, Mapping[str, str]], reason: str) -> None:
    """As `write` for each of a run's drafts, with its own audit entry, but in as many queries as one takes."""
    changed = [(draft, changes) for draft, values in values_by_draft.items() if (changes := _put(draft, values))]
    if not changed:
        return
    drafts = [draft for draft, _changes in changed]
    for draft in drafts:
        days.take_from_entries(actor, draft, is_never_submitted=True)
    update_rows(drafts, _WRITTEN)
    _note_editor(actor, drafts)
    audit.record_all(actor, "entered", changed, reason)


def refusal_of(field: Field | None, value: str) -> Text:
    """Why a text can't be stored under a field; empty if it can."""
    if field is None:
        return _("The session's plan has no such entry.")
    if field.key == EDITION:
        return _("A session keeps the edition of the method that it was opened under.")
    longest = LONGEST_TEXT if field.kind == "text" else LONGEST_VALUE
    return phrase("Enter at most %(count)s characters.", count=longest) if len(value) > longest else ""


@writing()
def save_entries(actor: User, session: Session, edits: Sequence[Edit], reason: str = "") -> Saved:
    """Shared entries also go to the other drafts of the bath run, and never to a session already submitted."""
    require_draft(actor, session)
    return save_to_draft(actor, session, edits, reason)


def _run_of(session: Session) -> list[Session]:
    """Return `session.run_drafts()` without their instruments and customers, which writing has no use for."""
    drafts = list(Session.objects.filter(NEVER_SUBMITTED, run=session.run_id).order_by("pk")) if session.run_id else []
    return [session if draft == session else draft for draft in drafts] if session in drafts else [session]


def save_to_draft(
    actor: User, session: Session, edits: Sequence[Edit], reason: str = "", run_drafts: Sequence[Session] = ()
) -> Saved:
    """As `save_entries`, for services that read the draft under the lock and have checked the right to edit.

    `run_drafts` are those of its run, itself among them, if the caller has read them too.
    """
    procedure, saved, accepted = PROCEDURES[session.procedure], Saved({}, {}), {}
    proposed = session.entries | {edit.key: tidy(edit.value) for edit in edits}
    if len(proposed) > MOST_ENTRIES:
        raise ValidationError(phrase("A session holds %(count)s entries at most.", count=MOST_ENTRIES))
    # One request may both add a point to the plan and give its readings.
    kept = {EDITION: session.entries.get(EDITION, "")}
    after = procedure.layout(Inputs({key: text for key, text in (proposed | kept).items() if text}))
    for key, _typed, seen in edits:
        value, stored = proposed[key], session.entries.get(key, "")
        field = after.field_of(key) or layout_of(session).field_of(key)
        if value != stored and (refusal := refusal_of(field, value)):
            saved.refused[key] = refusal
        elif seen is not None and stored not in (*seen, value):
            saved.conflicts[key] = stored
        elif field and value != stored:
            accepted[key] = field
    if not reason.strip() and any(not key.startswith(JUSTIFIED) for key in accepted) and session.changes_need_a_reason:
        raise ValidationError({"reason": _("This session was submitted before, so a change needs a reason.")})
    dated = days.entries_to_add(actor, session, {key: proposed[key] for key in accepted}, after)
    own = {key: proposed[key] for key in accepted} | dated
    shared = {key: proposed[key] for key, field in accepted.items() if field.shared} | dated
    drafts = (run_drafts or _run_of(session)) if shared else [session]
    if len(drafts) > 1:
        write_to_run(actor, {draft: own if draft is session else shared for draft in drafts}, tidy(reason))
    else:
        write(actor, session, own, tidy(reason))
    return saved


@writing()
def save_all(actor: User, session: Session, values: Mapping[str, str], reason: str = "") -> None:
    """All of the values, or none."""
    refused = save_entries(actor, session, [Edit(key, value) for key, value in values.items()], reason).refused
    if refused:
        raise ValidationError({f"entries.{key}": text for key, text in refused.items()})


@writing()
def put_series(
    actor: User, session: Session, series: Mapping[str, Sequence[str]], *, append: bool, reason: str = ""
) -> None:
    """Whole columns of readings, after those already there or in their place."""
    require_draft(actor, session)
    inputs = Inputs(session.entries)
    values: dict[str, str] = {}
    layout = layout_of(session)
    for column, readings in series.items():
        place, rows = layout.places.get(column), inputs.rows(column)
        if not place or not place.is_column or not place.block.holds_readings:
            raise ValidationError({f"series.{column}": _("The session's plan has no such series of readings.")})
        first = rows[-1] + 1 if append and rows else 0
        if first + len(readings) > MOST_ROWS:
            raise ValidationError(
                phrase("A series holds %(count)s readings at most. Pick a shorter span.", count=MOST_ROWS)
            )
        values |= {f"{prefix}{column}.{row}": "" for row in rows if not append for prefix in ("", EXCLUDED)}
        values |= {f"{column}.{row}": text for row, text in enumerate(readings, first)}
    save_all(actor, session, values, reason)


@writing()
def attach(actor: User, session: Session, name: str, content: bytes) -> Attachment:
    """A source file stays with the session, with its hash."""
    require_draft(actor, session)
    file = StoredFile.keep(name, content)
    attachment = Attachment(session=session, file=file, name=file_name(name), sha256=file.sha256)
    changes = [("name", "", attachment.name), ("sha256", "", file.sha256)]
    return session.attachments.filter(file=file).first() or audit.seal(actor, "attached", attachment, changes)
