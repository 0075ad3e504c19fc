"""The laboratory's own methods: defined, revised and retired by a manager."""

from django.utils.translation import gettext_lazy as _

from accounts import audit, method_register
from accounts.access import require
from accounts.models import Method, Role, User
from common.errors import ConflictError
from common.transactions import writing
from common.wording import phrase
from metrology.procedures import PROCEDURES


@writing()
def save_method(actor: User, method: Method) -> Method:
    """Return the saved method: a new one as edition 1, or a changed edition that no session has used."""
    require(actor, Role.MANAGER)
    if method.pk:
        stored = Method.objects.get(pk=method.pk)
        if stored.is_used:
            raise ConflictError(_("This edition has been used, so it can't change. Make a new edition."))
        if stored.code != method.code:
            raise ConflictError({"code": [_("A method's code can't change.")]})
        method.edition, method.is_retired = stored.edition, stored.is_retired
    elif Method.objects.filter(code=method.code).exists():
        raise ConflictError({"code": [_("A method with this code exists already.")]})
    else:
        method.edition = 1
    return _store(actor, method)


@writing()
def new_edition(actor: User, method: Method) -> Method:
    """Return the next edition, with the definition and pattern that `method` holds. Its own row stays as stored."""
    require(actor, Role.MANAGER)
    latest = Method.objects.filter(code=method.code).order_by("edition").last()
    if latest is None:
        raise ConflictError({"code": [_("A method's code can't change.")]})
    following = Method(
        code=method.code,
        edition=latest.edition + 1,
        definition=method.definition,
        number_pattern=method.number_pattern,
        is_retired=latest.is_retired,
    )
    return _store(actor, following)


@writing()
def retire(actor: User, method: Method, retired: bool = True) -> None:
    """No new session opens under a retired method; drafts and amendments go on. `retired=False` brings it back."""
    require(actor, Role.MANAGER)
    for edition in Method.objects.filter(code=method.code).exclude(is_retired=retired):
        audit.update(actor, edition, is_retired=retired)
    method.refresh_from_db()
    method_register.forget()


@writing()
def take_into_use(actor: User, code: str) -> Method | None:
    """Return the edition that new work takes, frozen from now on. None for a built-in procedure."""
    if PROCEDURES.is_built_in(code):
        return None
    method_register.forget()  # it may have changed while this request waited for the lock
    method = method_register.edition_of(code)
    if method and method.is_retired:
        raise ConflictError(phrase("%(method)s is retired. Choose another procedure.", method=code.upper()))
    if method and not method.is_used:
        audit.update(actor, method, is_used=True)
    return method


def _store(actor: User, method: Method) -> Method:
    audit.store(actor, method)
    method_register.forget()
    return method
