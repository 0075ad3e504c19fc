"""A bath run, worked as one. Each action is a loop over the service for one session, with all its guards."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Exists, OuterRef, Q, QuerySet, prefetch_related_objects
from django.utils.translation import gettext_lazy as _

from accounts.access import require
from accounts.models import Role, User
from calibrations.entry import agreed, for_all
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Field, split_cell
from calibrations.entry.runs import name_all
from calibrations.entry.set_up import has_readings
from calibrations.models import NEVER_SUBMITTED, Run, Session, Status
from calibrations.procedures import PROCEDURES, blocks, layout_of
from calibrations.services import entries, sessions
from calibrations.services.entries import Edit, Saved
from common.errors import ConflictError
from common.text import tidy
from common.transactions import writing
from common.wording import number, phrase
from instruments.models import Receipt
from metrology.schema import MAX_POINTS


class Refusal(NamedTuple):
    """An item that could not go ahead, and why."""

    item: Receipt
    reasons: list[str]


@dataclass
class Started:
    runs: list[Run] = field(default_factory=list)
    singles: list[Session] = field(default_factory=list)
    refused: list[Refusal] = field(default_factory=list)


def all_submitted() -> ConflictError:
    return ConflictError(_("Every sensor of this run was submitted, so nothing can change for all."))


def drafts_of(run: Run) -> list[Session]:
    """The sensors that still share the run's entries, in reading order."""
    drafts = run.sessions.filter(NEVER_SUBMITTED)
    return list(drafts.select_related("instrument", "customer", "receipt", "performed_by").order_by("pk"))


def sensors_of(run: Run) -> list[Session]:
    """All of the run's sensors, whether submitted or not, in reading order."""
    counting = run.sessions.filter(amends=None).exclude(status=Status.CANCELLED)
    sensors = list(counting.select_related("instrument", "customer", "receipt__order", "submission").order_by("pk"))
    name_all(sensors)
    return sensors


def waiting_items() -> QuerySet[Receipt]:
    """The items in the laboratory that have no session yet, or only a draft that is in no run."""
    of_item = Session.objects.filter(receipt=OuterRef("pk")).exclude(status=Status.CANCELLED)
    lone_draft = of_item.filter(NEVER_SUBMITTED, run=None)
    here = Receipt.objects.filter(returned_on=None, closed_because="", done_elsewhere=None)
    return here.filter(~Q(Exists(of_item)) | Q(Exists(lone_draft)))


def _attempt(item: Receipt, act: Callable[[], object], refused: list[Refusal]) -> bool:
    """Whether the action on one item went through. If not, nothing of it is kept, and the item is named."""
    try:
        with writing():
            act()
    except ValidationError as error:
        refused.append(Refusal(item, error.messages))
    except PermissionDenied as error:
        refused.append(Refusal(item, [str(error)]))
    else:
        return True
    return False


def _draft_for(actor: User, item: Receipt) -> Session:
    item.refresh_from_db()
    if item.returned_on or item.closed_because:
        raise ConflictError(_("It is closed, or was handed back."))
    if not waiting_items().filter(pk=item.pk).exists():
        raise ConflictError(_("It is in a run already, or its work was submitted."))
    if draft := item.sessions.filter(NEVER_SUBMITTED).first():
        entries.require_draft(actor, draft)
        return draft
    return sessions.open_session(actor, item.instrument, item.procedure)


def _bath_of(session: Session) -> tuple[str, int | None]:
    """Equal for sessions that can stand in one bath: one procedure, at one place."""
    order = session.receipt.order
    return session.procedure, order.pk if order and order.on_site else None


def _plan_of(session: Session) -> dict[int, float]:
    return blocks.planned(Inputs(session.entries))


def _take_plan(actor: User, session: Session, plan: Mapping[int, float]) -> None:
    """Give a session without readings the run's plan. What it noted beside a point moves to that point's new row."""
    own = agreed.points_taken(Inputs(session.entries))
    kept = {row: t for row, t in own.items() if t in plan.values()}
    new_rows = dict(zip(kept, agreed.rows_for(plan, list(kept.values())), strict=False))
    cells = {key: cell for key in session.entries if key.startswith("plan.") and (cell := split_cell(key))}
    changes = dict.fromkeys(cells, "")
    for key, (column, row) in cells.items():
        if row in new_rows:
            changes[f"{column}.{new_rows[row]}"] = session.entries[key]
    changes |= {f"plan.nominal.{row}": number(t) for row, t in plan.items()}
    if wanted := agreed.wanted_points(session):
        taken = agreed.rows_for(plan, wanted)
        changes |= {f"{agreed.SKIPPED}.{row}": "yes" for row in plan if row not in taken}
    entries.write(actor, session, changes, "")


def _extend_plan(actor: User, lead: Session, wanted: Sequence[float]) -> None:
    """Add a newcomer's points after the last row, since readings stay with their rows. The others sit them out."""
    plan = _plan_of(lead)
    lacking = agreed.lacking_points(list(plan.values()), wanted)
    if len(plan) + len(lacking) > MAX_POINTS:
        raise ConflictError(phrase("A run's plan takes %(count)s points at most.", count=MAX_POINTS))
    first_free = max(Inputs(lead.entries).rows("plan.nominal"), default=-1) + 1
    changes = {}
    for row, t in enumerate(lacking, first_free):
        changes[f"plan.nominal.{row}"] = number(t)
        changes[f"{agreed.SKIPPED}.{row}"] = "yes" if plan else ""
    for draft in lead.run_drafts():
        entries.write(actor, draft, changes, "")


def _join(actor: User, session: Session, lead: Session) -> None:
    entries.require_draft(actor, lead)
    if _bath_of(session) != _bath_of(lead):
        raise ConflictError(_("It has another procedure or another place of work than this run."))
    if has_readings(session):
        raise ConflictError(_("This session has readings of its own, so it can't join a run."))
    _extend_plan(actor, lead, agreed.wanted_points(session))
    _take_plan(actor, session, _plan_of(lead))
    sessions.join_run(actor, session, lead)


def _take_common(actor: User, session: Session, common: Mapping[str, str], others: Sequence[Session]) -> None:
    """A newcomer takes the common values, but keeps what was agreed, typed or last used for it."""
    defaults = {key: number(text) for key, text in PROCEDURES[session.procedure].defaults.items()}
    is_known = session.instrument.sessions.filter(status=Status.APPROVED).exists()
    # One customer's agreed class says nothing of what another item is to be judged by.
    settled = agreed.agreed_keys(session.receipt).union(*(agreed.agreed_keys(other.receipt) for other in others))
    changes = {}
    for key, text in common.items():
        own = for_all.part_of(session.entries, for_all.topic_of(key))
        is_a_default = key.startswith("standard.") or (own == for_all.part_of(defaults, key) and not is_known)
        if key not in settled and (not own or is_a_default):
            changes[key] = text
    entries.write(actor, session, changes, "")


@writing()
def add(actor: User, run: Run, item: Receipt) -> Session:
    """The item's session, now in the run, with the run's common values and its own agreed points."""
    run.refresh_from_db()
    members = drafts_of(run)
    if not members:
        raise all_submitted()
    common = for_all.common_of(run, members)
    session = _draft_for(actor, item)
    _join(actor, session, members[0])
    _take_common(actor, session, common, members)
    return session


def add_all(actor: User, run: Run, items: Iterable[Receipt]) -> list[Refusal]:
    """The items that could not join; the others have."""
    require(actor, Role.TECHNICIAN)
    refused: list[Refusal] = []
    for item in items:
        _attempt(item, partial(add, actor, run, item), refused)
    return refused


@writing()
def _form_run(actor: User, drafts: Sequence[Session], started: Started) -> None:
    """A draft that has readings leads, since only one set of them can be the run's."""
    lead, *others = sorted(drafts, key=lambda draft: not has_readings(draft))
    entries.require_draft(actor, lead)
    plan = agreed.joint_plan([agreed.wanted_points(draft) for draft in drafts])
    if not has_readings(lead) and len(plan) <= MAX_POINTS:
        _take_plan(actor, lead, dict(enumerate(plan)))
    for draft in others:
        if not _attempt(draft.receipt, partial(_join, actor, draft, lead), started.refused):
            started.singles.append(draft)
    lead.refresh_from_db()
    if (run := lead.run) is None:
        started.singles.append(lead)
        return
    members = drafts_of(run)
    run.common = for_all.usual_entries(members)
    run.save()
    for member in members:
        _take_common(actor, member, run.common, members)
    started.runs.append(run)


def start(actor: User, items: Iterable[Receipt]) -> Started:
    """The runs and the single sessions that the items' work starts in, and the items that could not go ahead."""
    require(actor, Role.TECHNICIAN)
    started = Started()
    drafts: list[Session] = []

    def open_draft(item: Receipt) -> None:
        drafts.append(_draft_for(actor, item))

    for item in dict.fromkeys(items):
        _attempt(item, partial(open_draft, item), started.refused)
    baths: dict[tuple[str, int | None], list[Session]] = {}
    for draft in drafts:
        baths.setdefault(_bath_of(draft), []).append(draft)
    for (procedure, _site), together in baths.items():
        size = sessions.MOST_IN_A_RUN if PROCEDURES[procedure].shares_runs else 1
        for first in range(0, len(together), size):
            group = together[first : first + size]
            if len(group) > 1:
                _form_run(actor, group, started)
            else:
                started.singles += group
    return started


def _editable(actor: User, run: Run) -> list[Session]:
    """The run's drafts. Call under the write lock: it reads the run anew."""
    run.refresh_from_db()
    members = list(run.sessions.filter(NEVER_SUBMITTED).order_by("pk"))
    if not members:
        raise all_submitted()
    entries.require_performer(actor, members[0].procedure, members[0].performed_on)
    return members


def _fields_for(members: Sequence[Session], common: Mapping[str, str], edits: Sequence[Edit]) -> dict[str, Field]:
    """The field of each edit, in any sensor's plan before or after the edits."""
    typed = {edit.key: tidy(edit.value) for edit in edits}
    procedure = PROCEDURES[members[0].procedure]
    found: dict[str, Field] = {}
    for stored in (*(member.entries for member in members), members[0].entries | common):
        for texts in (stored | typed, stored):
            layout = procedure.layout(Inputs({key: text for key, text in texts.items() if text}))
            found |= {key: its for key in typed.keys() - found.keys() if (its := layout.field_of(key))}
            if len(found) == len(typed):
                return found
    return found


def _write_alike(
    actor: User, run: Run, members: Sequence[Session], common: Mapping[str, str], values: Mapping[str, str]
) -> None:
    topics = {for_all.topic_of(key) for key in values}
    prefetch_related_objects(members, "receipt")
    reaching = {}
    for member in members:
        apart = {topic for topic in topics if for_all.keeps_its_own(run, common, member, topic)}
        for topic in apart - agreed.agreed_keys(member.receipt):
            run.exceptions.setdefault(topic, {})[str(member.pk)] = for_all.part_of(member.entries, topic)
        reaching[member] = {key: text for key, text in values.items() if for_all.topic_of(key) not in apart}
    entries.write_to_run(actor, reaching, "")
    run.common = {**common, **values}
    run.save()


@writing()
def save_for_all(actor: User, run: Run, edits: Sequence[Edit]) -> Saved:
    """The conflicts and refusals of entries made for all the run's drafts. Exceptions keep their own values."""
    members = _editable(actor, run)
    lead_layout = layout_of(members[0])
    if all((known := lead_layout.field_of(edit.key)) and known.shared for edit in edits):
        # The reference's readings, which must be quick, have nothing to do with the common values.
        return entries.save_to_draft(actor, members[0], edits, run_drafts=members)
    common = for_all.common_of(run, members)
    fields = _fields_for(members, common, edits)
    saved, shared, alike = Saved({}, {}), [], {}
    for edit in edits:
        its_field, value, stored = fields.get(edit.key), tidy(edit.value), common.get(edit.key, "")
        if its_field and its_field.shared:
            shared.append(edit)
        elif refusal := entries.refusal_of(its_field, value):
            saved.refused[edit.key] = refusal
        elif its_field and not for_all.is_alike(its_field):
            saved.refused[edit.key] = _("This belongs to one sensor, so it can't be entered for all.")
        elif edit.seen is not None and stored not in (*edit.seen, value):
            saved.conflicts[edit.key] = stored
        elif value != stored:
            alike[edit.key] = value
    if alike:
        _write_alike(actor, run, members, common, alike)
    if shared:
        of_shared = entries.save_to_draft(actor, members[0], shared, run_drafts=members)
        saved.conflicts.update(of_shared.conflicts)
        saved.refused.update(of_shared.refused)
    return saved


@writing()
def enter_for_all(actor: User, run: Run, values: Mapping[str, str]) -> None:
    """All of the values, or none."""
    refused = save_for_all(actor, run, [Edit(key, value) for key, value in values.items()]).refused
    if refused:
        raise ValidationError({f"entries.{key}": text for key, text in refused.items()})


@writing()
def end_exception(actor: User, run: Run, topic: str, session_ids: Sequence[int]) -> None:
    """These sensors take the common value, and follow it from now on unless their agreement settles it."""
    members = _editable(actor, run)
    common = for_all.part_of(for_all.common_of(run, members), topic)
    for member in members:
        if member.pk not in session_ids:
            continue
        own = for_all.part_of(member.entries, topic)
        fields = [layout_of(member).field_of(key) for key in own]
        if any(its and not for_all.is_alike(its) for its in fields):
            raise ValidationError(_("This belongs to one sensor, so it can't be entered for all."))
        entries.write(actor, member, dict.fromkeys(own, "") | common, "")
        run.exceptions.get(topic, {}).pop(str(member.pk), None)
    run.save()


@writing()
def submit_with_note(actor: User, session: Session, version: int | None, note: str | None) -> None:
    """`version` is the one that the technician last saw. Without a note, the session keeps its own."""
    entries.require_draft(actor, session)
    is_as_seen = version in (None, session.version)
    if is_as_seen and note is not None:
        sessions.note_to_reviewer(actor, session, note)
    sessions.submit(actor, session, None if is_as_seen else version)


def submit_all(
    actor: User, run: Run, versions: Mapping[int, int] | None = None, note: str = ""
) -> tuple[list[Session], list[Refusal]]:
    """The sessions that were submitted, and those that could not be. `versions` are what the technician last saw."""
    require(actor, Role.TECHNICIAN)
    if len(note) > entries.LONGEST_TEXT:
        too_long = phrase("Enter at most %(count)s characters.", count=entries.LONGEST_TEXT)
        raise ValidationError({"note_to_reviewer": too_long})
    submitted: list[Session] = []
    refused: list[Refusal] = []
    for draft in drafts_of(run):
        # A sensor that joined after the page was drawn has not been seen at all.
        version = None if versions is None else versions.get(draft.pk, 0)
        if _attempt(draft.receipt, partial(submit_with_note, actor, draft, version, note.strip() or None), refused):
            submitted.append(draft)
    return submitted, refused
