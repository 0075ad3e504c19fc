"""What an order's customer may know of each item: how far it is and, once approved, what came of it."""

from dataclasses import dataclass

from django.db.models import Prefetch
from django.utils.translation import gettext_lazy as _

from calibrations.models import Session, Status
from certificates.models import Certificate, Document, certificate_of
from common.listing import Badge
from instruments.models import Order, Receipt, SubcontractorCertificate
from instruments.outcomes import BADGES
from orders.stages import Stage, badge_of, session_of, stage_of


@dataclass(frozen=True)
class ItemResult:
    item: Receipt
    session: Session | None
    """Its approved work. Unapproved work is left out, so that nothing of it can reach the customer."""
    is_in_work: bool

    @property
    def name(self) -> str:
        """As its documents print it: the instrument may since have another serial or owner."""
        if self.session:
            return f"{self.session.item['name']} · {self.session.item['serial']}"
        return str(self.item.instrument)

    @property
    def certificate(self) -> Certificate | None:
        return certificate_of(self.session)

    @property
    def elsewhere(self) -> SubcontractorCertificate | None:
        """The subcontractor's certificate that finished it."""
        return self.item.done_elsewhere

    @property
    def has_document(self) -> bool:
        return self.document is not None or self.elsewhere is not None

    @property
    def is_withdrawn(self) -> bool:
        return self.certificate is not None and self.certificate.ended == "withdrawn"

    @property
    def document(self) -> Document | None:
        """The certificate or the notice of failure, once it is stored and unless it is withdrawn."""
        if self.session is None or self.is_withdrawn:
            return None
        for document in self.session.documents.all():
            if document.kind in (Document.Kind.CERTIFICATE, Document.Kind.NOTICE):
                return document
        return None

    @property
    def is_being_prepared(self) -> bool:
        return self.session is not None and not self.is_withdrawn and self.document is None

    @property
    def is_finished(self) -> bool:
        return self.session is not None or self.elsewhere is not None or bool(self.item.closed_because)

    @property
    def is_settled(self) -> bool:
        """Nothing more is to come of it."""
        taken_back_untouched = self.item.returned_on is not None and not self.is_in_work
        return (self.is_finished or taken_back_untouched) and not self.is_being_prepared

    @property
    def progress(self) -> Badge:
        """Review counts as work: a session that goes back and forth would hint at what was found."""
        stage = stage_of(self.item)
        if stage == Stage.IN_REVIEW:
            return badge_of(Stage.IN_WORK)
        return badge_of(Stage.READY if stage == Stage.CLOSED else stage)

    @property
    def outcome(self) -> Badge | None:
        if self.item.closed_because:
            return badge_of(Stage.CLOSED)
        if self.elsewhere:
            return BADGES[self.elsewhere.outcome]
        if self.is_withdrawn:
            return Badge(_("Certificate withdrawn"), "bad")
        if self.session:
            return self.session.outcome_badge
        if self.item.returned_on:
            return Badge(_("Result to follow") if self.is_in_work else _("No work done"))
        return None

    @property
    def needs_attention(self) -> bool:
        return self.outcome is not None and self.outcome.tone in ("bad", "warn")


def results_of(order: Order) -> list[ItemResult]:
    """Return the order's items as they now stand, in the order of receiving."""
    sessions = Session.objects.select_related("snapshot", "certificate", "origin").defer("entries", "origin__entries")
    items = Receipt.objects.filter(order=order).select_related("instrument", "done_elsewhere").order_by("pk")
    results = []
    for item in items.prefetch_related(Prefetch("sessions", sessions), "sessions__documents"):
        latest = None if item.closed_because else session_of(item)
        approved = latest if latest and latest.status == Status.APPROVED else None
        results.append(ItemResult(item, approved, is_in_work=latest is not None and approved is None))
    return results
