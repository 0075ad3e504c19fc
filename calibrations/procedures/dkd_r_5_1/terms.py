"""The table of terms that a technician adds to the budget, like those of Annex A. No formula is ever read."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import Block, Field, Offer
from calibrations.models import TermTemplate
from calibrations.procedures.blocks import YES_NO, setting
from calibrations.procedures.dkd_r_5_1 import influences
from calibrations.procedures.exhibits import DISTRIBUTIONS
from common.wording import phrase

MOST_TERMS = 60
COLUMNS = [
    Field("terms.name", _("Source of uncertainty"), "text", carried=True),
    setting("terms.quantity", _("Acts on"), {"reference": _("Temperature"), "indication": _("Indication")}),
    setting("terms.distribution", _("Distribution"), DISTRIBUTIONS),
    setting("terms.width", _("U or half-width"), least=0),
    setting("terms.k", "k", above=0),
    setting("terms.estimate", _("Estimate")),
    setting("terms.sensitivity", _("Sensitivity")),
    setting("terms.point", _("Only at"), unit="°C"),
    setting("terms.independent", _("Varies between points"), {"yes": _("Yes")}),
]
NAMES = [column.key.removeprefix("terms.") for column in COLUMNS]
NEEDED = ("name", "quantity", "distribution", "width")
HELP = _(
    "Times its sensitivity, a term is in kelvin if it acts on the temperature, else in the output's unit. "
    "Left empty, k is 2, the estimate 0 and the sensitivity 1."
)


def table(inputs: Inputs | None = None) -> list[Block]:
    automatic = setting(
        "automatic_terms", _("Take the standards' terms from their certificates"), YES_NO, required=True
    )
    return [
        Block(_("From the standards"), [automatic]),
        *(influences.prompts(inputs) if inputs else ()),
        Block(_("Further terms"), columns=COLUMNS, rows=4, help=HELP, across=True),
    ]


def _rows(inputs: Inputs) -> list[int]:
    return inputs.rows(*(column.key for column in COLUMNS))


def typed(inputs: Inputs, nominals: list[float]) -> Iterator[tuple[str, float | None, dict[str, Any]]]:
    """Each complete row: the quantity that it acts on, its point if it has one, and the worksheet's term.

    The terms that Annex A's prompts ask for come first.
    """
    yield from influences.terms(inputs)
    for count, row in enumerate(_rows(inputs)):
        text = {name: inputs.text(f"terms.{name}.{row}") for name in NAMES}
        number = {
            name: inputs.number(f"terms.{name}.{row}") for name in ("width", "k", "estimate", "sensitivity", "point")
        }
        if lacking := [name for name in NEEDED if not text[name]]:
            inputs.errors.setdefault(f"terms.{lacking[0]}.{row}", _("Complete this term, or clear its row."))
        elif count >= MOST_TERMS:
            inputs.errors[f"terms.name.{row}"] = phrase("The table takes %(count)s terms at most.", count=MOST_TERMS)
        elif number["point"] is not None and number["point"] not in nominals:
            inputs.errors[f"terms.point.{row}"] = _("The plan has no such point.")
        else:
            is_normal = text["distribution"] == "normal"
            term = {"name": text["name"][:300], "distribution": text["distribution"], "shared": not text["independent"]}
            width = {"U": number["width"], "k": number["k"]} if is_normal else {"half_width": number["width"]}
            yield (
                text["quantity"],
                number["point"],
                term | width | {key: number[key] for key in ("estimate", "sensitivity")},
            )


def _as_entries(terms: list[Mapping[str, str]], first_row: int) -> dict[str, str]:
    return {
        f"terms.{name}.{row}": text for row, term in enumerate(terms, first_row) for name, text in term.items() if text
    }


def template_offers(inputs: Inputs) -> list[Offer]:
    rows = _rows(inputs)
    present = {inputs.text(f"terms.name.{row}") for row in rows}
    return [
        Offer(
            phrase("Add the terms of “%(name)s”", name=template.name), _as_entries(lacking, max(rows, default=-1) + 1)
        )
        for template in TermTemplate.objects.order_by("name")
        if (lacking := [term for term in template.terms if term["name"] not in present])
    ]
