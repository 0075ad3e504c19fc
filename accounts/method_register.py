"""The laboratory's own methods, as the database has them now.

They are read at most once in a request, and anew at each look-up elsewhere, so no process holds an outdated list.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from django.apps import apps
from django.db import models

from common.wording import Text, is_vietnamese, lazy_text
from metrology.methods import Words
from metrology.procedures import PROCEDURES, Calculation, own_method

if TYPE_CHECKING:
    from accounts.models import Method

    TextField = models.CharField[str, str]
else:
    TextField = models.CharField

_remembered: ContextVar[dict[str, list["Method"]] | None] = ContextVar("methods", default=None)


@contextmanager
def read_once() -> Iterator[None]:
    """Within it, the methods are read from the database only when first needed, and after `forget`."""
    token = _remembered.set({})
    try:
        yield
    finally:
        _remembered.reset(token)


def forget() -> None:
    if remembered := _remembered.get():
        remembered.clear()


def _all_editions() -> list["Method"]:
    remembered = _remembered.get()
    if remembered is None:
        remembered = {}
    if "editions" not in remembered:
        remembered["editions"] = list(apps.get_model("accounts", "Method").objects.order_by("code", "edition"))
    return remembered["editions"]


def latest_editions() -> dict[str, "Method"]:
    """Return each method's latest edition by its code, retired methods too."""
    return {method.code: method for method in _all_editions()}


def edition_of(code: str, edition: str = "") -> "Method | None":
    """Return that edition of an own method, else its latest. None for any other code, and then without a query."""
    if not code or PROCEDURES.is_built_in(code):
        return None
    editions = {str(method.edition): method for method in _all_editions() if method.code == code}
    return editions.get(edition) or next(reversed(editions.values()), None)


def in_readers_language(words: Words) -> Text:
    return lazy_text(lambda: words.vi if is_vietnamese() else words.en or words.vi)


def _calculation(code: str) -> Calculation | None:
    if (method := edition_of(code)) is None:
        return None
    defined = method.defined
    subject = str(in_readers_language(defined.name))
    return Calculation(defined.designation, subject, own_method.Worksheet, own_method.evaluate, defined.interval_months)


PROCEDURES.own = _calculation


class ProcedureField(TextField):
    """The code of a procedure or an own method. Showing or validating a built-in code costs no query."""

    def __init__(self, *args: Any, label_of: Callable[[str], Text], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_of = label_of

    def deconstruct(self) -> Any:
        """To migrations it is the plain field that it has always been."""
        name, _path, args, kwargs = super().deconstruct()
        return name, "django.db.models.CharField", args, kwargs

    def clone(self) -> Any:
        _name, _path, args, kwargs = self.deconstruct()
        return models.CharField(*args, **kwargs)

    def contribute_to_class(self, cls: type[models.Model], name: str, private_only: bool = False) -> None:
        super().contribute_to_class(cls, name, private_only)
        setattr(cls, f"get_{name}_display", lambda row: str(self.label_of(getattr(row, name))))

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        if value not in PROCEDURES:
            super().validate(value, model_instance)

    def _check_choices(self) -> list[Any]:
        """Django's check would list the choices, before the database has its tables."""
        return []
