"""Putting a file's readings into a session, or into all the sessions of its bath run."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from calibrations.importing import Series
from calibrations.models import Attachment, Session
from calibrations.services import entries
from common.transactions import writing
from common.wording import number


@writing()
def import_series(actor: User, attachment: Attachment, series: Series, append: bool = False, reason: str = "") -> int:
    """Gives the number of readings. The file is kept with every session that took some."""
    if not series:
        raise ValidationError(_("Choose at least one column."))
    # The file's name explains a first import, but is no reason for changing what was submitted.
    if (reason := reason.strip()) or not attachment.session.changes_need_a_reason:
        reason = " · ".join(filter(None, [reason, attachment.citation]))
    by_session: dict[Session, dict[str, list[str]]] = {}
    for target, texts in series:
        by_session.setdefault(target.session, {})[target.field.key] = list(map(number, texts))
    for session, its_series in by_session.items():
        entries.put_series(actor, session, its_series, append=append, reason=reason)
    is_shared = any(target.field.shared for target, _texts in series)
    for session in attachment.session.run_drafts() if is_shared else by_session:
        entries.attach(actor, session, attachment.name, attachment.file.data)
    return sum(bool(text) for _target, texts in series for text in texts)
