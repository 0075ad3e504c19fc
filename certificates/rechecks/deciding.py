"""A manager's decision on a finding, and what then remains to be done."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from calibrations.models import Session, Status
from certificates.models import Recheck, RecheckDecision, RecheckQuerySet, certificate_of
from common.errors import ConflictError
from common.listing import Link
from common.text import tidy
from common.transactions import writing
from common.wording import Text, joined

Action = RecheckDecision.Action


def _why_not(session: Session, action: str) -> Text:
    """Why the action could never be carried out; empty if it can be, or was already."""
    certificate = certificate_of(session)
    if action == Action.WITHDRAW and certificate is None:
        return _("This session failed, so it has no certificate to withdraw. Amend it instead.")
    if action == Action.WITHDRAW and certificate and certificate.ended == "replaced":
        return _("This certificate is replaced or withdrawn already.")
    if action == Action.AMEND and certificate and certificate.ended == "withdrawn":
        return _("This certificate is replaced or withdrawn already.")
    return ""


@writing()
def decide(actor: User, recheck: Recheck, action: str, note: str) -> RecheckDecision:
    """Record the decision. It changes no certificate: amending and withdrawing remain acts of their own."""
    require(actor, Role.MANAGER)
    if action not in Action.values:
        raise ValidationError({"action": _("Choose one of the options.")})
    if not (note := tidy(note)):
        raise ValidationError({"note": _("Say why. An assessor will ask.")})
    current = Recheck.objects.current().filter(pk=recheck.pk).first()
    if current is None:
        raise ConflictError(_("A later release has rechecked this session. Decide on its finding instead."))
    if problem := _why_not(current.session, action):
        raise ConflictError(problem)
    last = current.decision
    if last and (last.by, last.action, last.note) == (actor, action, note):
        return last  # the second half of a double click
    decision = RecheckDecision(session=current.session, recheck=current, by=actor, action=action, note=note)
    return audit.seal(actor, "decided", decision, [("action", last.action if last else "", action)], note)


def decide_each(actor: User, rechecks: Iterable[Recheck], action: str, note: str) -> tuple[list[Recheck], list[Text]]:
    """Those that were decided, and a sentence for each that could not be."""
    decided, refused = [], []
    for recheck in rechecks:
        try:
            decide(actor, recheck, action, note)
        except ConflictError as error:
            refused.append(joined(": ", recheck.session, *error.messages))
        else:
            decided.append(recheck)
    return decided, refused


def still_to_carry_out() -> RecheckQuerySet:
    """The findings whose amendment or recalibration is not approved yet, or whose certificate is not withdrawn."""
    approved = Session.objects.filter(status=Status.APPROVED)
    is_amended = Exists(approved.filter(amends=OuterRef("session")))
    is_recalibrated = Exists(
        approved.filter(instrument=OuterRef("session__instrument"), amends=None, approval__at__gte=OuterRef("at"))
    )
    is_withdrawn = Q(session__certificate__ended="withdrawn")
    later = RecheckDecision.objects.filter(recheck=OuterRef("recheck"), pk__gt=OuterRef("pk"))
    latest = RecheckDecision.objects.filter(~Exists(later))
    to_end = Q(pk__in=latest.filter(action__in=[Action.AMEND, Action.WITHDRAW]).values("recheck"))
    to_repeat = Q(pk__in=latest.filter(action=Action.RECALIBRATE).values("recheck"))
    return Recheck.objects.current().filter((to_end & ~is_amended & ~is_withdrawn) | (to_repeat & ~is_recalibrated))


def next_step(user: User, recheck: Recheck) -> Link | None:
    """Where this person can carry the decision out; None if it is done, or is someone else's to do."""
    decision, session = recheck.decision, recheck.session
    if decision is None or not still_to_carry_out().filter(pk=recheck.pk).exists():
        return None
    certificate = certificate_of(session)
    if decision.action == Action.WITHDRAW and certificate and user.has_role(Role.REVIEWER, Role.MANAGER):
        return Link(_("Withdraw"), reverse("withdraw", args=[certificate.pk]))
    if decision.action == Action.AMEND and (amendment := session.amendment):
        return Link(joined(" ", _("Amendment"), amendment), amendment.get_absolute_url())
    if decision.action == Action.AMEND and user.is_technician:
        url = reverse("amend", args=[certificate.pk]) if certificate else reverse("amend-failure", args=[session.pk])
        return Link(_("Amend"), url)
    if decision.action == Action.RECALIBRATE and user.is_technician:
        return Link(_("Receive an instrument"), reverse("receive", args=[session.instrument_id]))
    return None
