"""Managers' templates of budget terms."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Role, User
from calibrations.entry.inputs import problem_with
from calibrations.models import TermTemplate
from calibrations.procedures.dkd_r_5_1.terms import COLUMNS, MOST_TERMS, NAMES, NEEDED
from common.wording import joined, phrase


def save_template(actor: User, template: TermTemplate) -> TermTemplate:
    require(actor, Role.MANAGER)
    terms = template.terms
    if not isinstance(terms, list) or not 0 < len(terms) <= MOST_TERMS:
        raise ValidationError({"terms": phrase("A template has from one to %(count)s terms.", count=MOST_TERMS)})
    for line, term in enumerate(terms, 1):
        if isinstance(term, dict) and set(term) - set(NAMES):
            raise ValidationError({"terms": phrase("A term's keys are: %(keys)s.", keys=", ".join(NAMES))})
        if not (
            isinstance(term, dict) and set(NEEDED) <= set(term) and all(isinstance(t, str) and t for t in term.values())
        ):
            raise ValidationError(
                {"terms": joined(": ", phrase("Line %(line)s", line=line), _("Complete this term, or clear its row."))}
            )
        for name, column in zip(NAMES, COLUMNS, strict=True):
            if name in term and (problem := problem_with(term[name], column)):
                raise ValidationError(
                    {"terms": joined(": ", phrase("Line %(line)s", line=line), column.label, problem)}
                )
    return audit.store(actor, template)


def remove_template(actor: User, template: TermTemplate) -> None:
    require(actor, Role.MANAGER)
    audit.remove(actor, template)
