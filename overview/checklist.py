"""What a new laboratory still has to set up. Its manager sees this until all is done, or work is well under way."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import Authorisation, Laboratory, VerifierCard, procedure_choices
from calibrations.entry.assessment import suits
from calibrations.entry.inputs import Inputs
from calibrations.models import Approval
from calibrations.procedures import PROCEDURES
from common import clock
from common.wording import Text
from instruments.models import ScopeLine, Standard, all_standards

APPROVALS_UNDER_WAY = 10


def _lacking_standards(code: str, usable: list[Standard]) -> list[Text]:
    """Those that the procedure's usual set-up asks for, and of which none is valid today."""
    places = PROCEDURES[code].layout(Inputs(dict(PROCEDURES[code].defaults))).places.values()
    asked = (place.field for place in places if place.field.kind == "standard" and not place.block.waiver)
    needed = (field for field in asked if field.is_usually_needed)
    return [field.label for field in needed if not any(suits(standard, field) for standard in usable)]


def context() -> dict[str, Any]:
    if Approval.objects.all()[APPROVALS_UNDER_WAY - 1 :].exists():
        return {}
    laboratory, active = Laboratory.current(), Authorisation.objects.filter(user__is_active=True)
    usable = [standard for standard in all_standards() if not standard.problem_on(clock.today())]
    lacking = {name: _lacking_standards(code, usable) for code, name in procedure_choices()}
    has_technician, has_reviewer = (
        active.filter(**{f"user__is_{role}": True}).exists() for role in ("technician", "reviewer")
    )
    steps = [
        (_("Complete the laboratory's profile"), "laboratory", laboratory.version > 1),
        (_("Add a technician, authorised for a procedure"), "user-new", has_technician),
        (_("Add a reviewer, authorised likewise"), "user-new", has_reviewer),
        (_("Add the standards with their certificates"), "standards", not all(lacking.values())),
        (_("For verification, enter each technician's verifier's card"), "users", VerifierCard.objects.exists()),
        (_("Enter the accredited scope, if the laboratory has one"), "scope", ScopeLine.objects.exists()),
        (_("Set a signing key, if the laboratory has one"), "signing-key", bool(laboratory.signing_key)),
    ]
    if Approval.objects.exists() and all(done for _text, _route, done in steps):
        return {}
    return {"steps": [(text, reverse(route), done) for text, route, done in steps], "lacking": lacking}
