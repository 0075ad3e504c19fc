"""The audit trail: append-only, and each entry's hash covers the one before it."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, date
from typing import Any, TypeVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import AuditEntry, User
from common import clock
from common.errors import StaleError
from common.models import Sealed, Versioned
from common.text import fold, tidy
from common.transactions import writing
from common.wording import Text, phrase

Change = Sequence[str]
Stored = TypeVar("Stored", bound=Versioned)
Frozen = TypeVar("Frozen", bound=Sealed)
HIDDEN, SEAL = "•••", "seal"
ACTIONS = {
    "created": _("Created"),
    "changed": _("Changed"),
    "removed": _("Removed"),
    "merged": _("Merged"),
    "told": _("Customer informed"),
    "entered": _("Entered"),
    "attached": _("File attached"),
    "submitted": _("Submitted"),
    "evaluated": _("Result computed"),
    "returned": _("Returned"),
    "approved": _("Approved"),
    "cancelled": _("Cancelled"),
    "issued": _("Issued"),
    "frozen": _("Particulars frozen for the documents"),
    "studied": _("Dependent work evaluated anew"),
    "rechecked": _("Rechecked after an upgrade"),
    "decided": _("Decision recorded"),
    "rendered": _("Document stored"),
    "replaced": _("Replaced"),
    "withdrawn": _("Withdrawn"),
    "reminded": _("Reminder sent"),
    "invited": _("Invited"),
    "restored": _("Restored from a backup"),
}


def reference(obj: models.Model) -> str:
    return f"{obj._meta.label_lower}:{obj.pk}"


def entry_hash(entry: AuditEntry, previous: str) -> str:
    """What this covers is a stored format: changing it would break the chain of every existing laboratory."""
    moment = entry.at.astimezone(UTC).isoformat(timespec="microseconds")
    facts = [previous, moment, entry.actor_id, entry.actor_name, entry.action, entry.subject, entry.page, entry.label]
    return hashlib.sha256(json.dumps([*facts, entry.changes, entry.reason]).encode()).hexdigest()


def _entry(
    actor: User | None, action: str, subject: models.Model, changes: Sequence[Change], reason: str
) -> AuditEntry:
    label, name = tidy(str(subject))[:300], str(actor or "")
    values = [text[:80] for change in changes[:20] for text in change[1:]]
    return AuditEntry(
        at=clock.now(),
        actor=actor,
        actor_name=name,
        action=action,
        subject=reference(subject),
        page=reference(getattr(subject, "page", subject)),
        label=label,
        changes=[list(change) for change in changes],
        reason=reason,
        search_text=fold(label, name, reason, *values),
    )


@writing()
def _append(entries: list[AuditEntry]) -> None:
    previous = AuditEntry.objects.order_by("-pk").values_list("hash", flat=True).first() or ""
    for entry in entries:
        entry.hash = previous = entry_hash(entry, previous)
    AuditEntry.objects.bulk_create(entries, batch_size=500)


def record(
    actor: User | None, action: str, subject: models.Model, changes: Sequence[Change] = (), reason: str = ""
) -> None:
    """An actor of None is the system itself, or whoever runs its commands."""
    _append([_entry(actor, action, subject, changes, reason)])


def record_all(
    actor: User | None, action: str, changed: Sequence[tuple[models.Model, Sequence[Change]]], reason: str = ""
) -> None:
    """An entry for each subject with its changes, chained in this order."""
    _append([_entry(actor, action, subject, changes, reason) for subject, changes in changed])


@writing()
def seal(actor: User | None, action: str, obj: Frozen, changes: Sequence[Change] = (), reason: str = "") -> Frozen:
    """Save a new row that will never change, with its fingerprint in the chain."""
    obj.save(force_insert=True)
    record(actor, action, obj, [*changes, (SEAL, "", obj.fingerprint())], reason)
    return obj


def without_password(name: str, value: str) -> str:
    """Return a field's value as it may be shown: a server's address can hold a password."""
    return re.sub(r"(//[^/:@]*:).*@", rf"\1{HIDDEN}@", value) if name == "timestamp_url" else value


def shown_changes(entry: AuditEntry) -> list[Change]:
    """Return an entry's changes without passwords. Release 1 stored them, and the chain can't be rewritten."""
    return [(name, without_password(name, old), without_password(name, new)) for name, old, new in entry.changes]


def _as_text(obj: models.Model | None, field: "models.Field[Any, Any]") -> str:
    value = getattr(obj, field.name, None)
    if value is None or value in ("", [], {}):
        return ""
    if isinstance(value, list | dict | bool):
        return json.dumps(value, ensure_ascii=False)
    return value.isoformat() if isinstance(value, date) else without_password(field.name, str(value))


def _differences(before: Versioned | None, after: Versioned) -> Iterator[Change]:
    for field in after._meta.concrete_fields:
        if field.name in ("id", "version", "updated_at", *after.unaudited):
            continue
        old, new = getattr(before, field.attname, None), getattr(after, field.attname)
        if old != new and (before or not (new is False or new in ("", [], {}))):
            hidden = field.name in after.secret
            yield (
                field.name,
                *(
                    (HIDDEN if getattr(obj, field.name, "") else "") if hidden else _as_text(obj, field)
                    for obj in (before, after)
                ),
            )


def _stale(stored: Versioned, mine: Versioned) -> StaleError:
    problems: list[Text] = [_("Someone else changed this meanwhile. Compare the values; saving again keeps yours.")]
    for name, theirs, ours in _differences(stored, mine):
        label = getattr(mine._meta.get_field(name), "verbose_name", name)
        problems.append(
            phrase("%(field)s: stored “%(theirs)s”, yours “%(ours)s”.", field=label, theirs=theirs, ours=ours)
        )
    return StaleError(problems, stored.version)


@writing()
def store(actor: User | None, obj: Stored, reason: str = "", action: str = "") -> Stored:
    """Validate and save an edited row with its audit entry. An edit of an outdated version is refused."""
    before = obj.__class__._default_manager.get(pk=obj.pk) if obj.pk else None
    obj.derive()
    if before and before.version != obj.version:
        raise _stale(before, obj)
    obj.full_clean()
    changes = list(_differences(before, obj))
    if changes or not before:
        obj.version += 1
        obj.updated_at = clock.now()
        obj.save()
        record(actor, action or ("changed" if before else "created"), obj, changes, reason)
    return obj


@writing()
def update(actor: User | None, obj: Stored, reason: str = "", action: str = "", **values: Any) -> Stored:
    """Set some fields of a row as it stands now, whatever else has changed in it."""
    obj.refresh_from_db()
    for name, value in values.items():
        setattr(obj, name, value)
    return store(actor, obj, reason, action)


@writing()
def store_new(actor: User, objects: Sequence[Stored], reason: str) -> None:
    """Many validated rows of one model at once, for imports."""
    if objects:
        for obj in objects:
            obj.derive()
            obj.version, obj.updated_at = 1, clock.now()
        type(objects[0])._default_manager.bulk_create(objects, batch_size=500)
        _append([_entry(actor, "created", obj, list(_differences(None, obj)), reason) for obj in objects])


@writing()
def remove(actor: User, obj: Versioned) -> None:
    record(actor, "removed", obj, [(name, value, "") for name, _old, value in _differences(None, obj)])
    obj.delete()
