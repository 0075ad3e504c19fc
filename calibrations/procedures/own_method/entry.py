"""The entry page and the worksheet of an own method."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from accounts.method_register import edition_of, in_readers_language
from calibrations.entry.inputs import Inputs
from calibrations.entry.layout import WAIVED, Block, Field, Offer, Step
from calibrations.entry.work import Work
from calibrations.procedures import blocks
from calibrations.procedures.dkd_r_5_1 import ResistanceThermometer as Comparison
from calibrations.procedures.dkd_r_5_1.checks import DEPTH
from calibrations.procedures.dkd_r_5_1.entry import unit_of
from calibrations.procedures.exhibits import DISTRIBUTIONS
from calibrations.procedures.own_method.clauses import without_clauses
from common.wording import Text, joined
from instruments.models import Kind
from metrology.methods import Definition

EDITION = "method.edition"
_OF_IEC_60751 = ("insulation.required", "hot_insulation.required", "curve_options.hold_C")
_HELP_WITHOUT_LIMITS = {"bath_log": _("With two or more thermometers at the edges of the working space.")}
_TERMS_HELP = _("Give each term's half-width; for a normal distribution, its U with k = 2. It counts at every point.")


def definition_of(code: str, entries: Mapping[str, str]) -> Definition:
    """Return the edition that the entries name; before they name one, the latest."""
    method = edition_of(code, entries.get(EDITION, ""))
    if method is None:
        raise KeyError(code)
    return method.defined


def _outputs(method: Definition) -> set[str]:
    """Return the outputs that the method's sensors can have."""
    outputs = {"temperature"}
    if set(method.sensors) - {"liquid-in-glass", "dial"}:
        outputs |= {"current", "voltage", "digital"}
    if set(method.sensors) & {"resistance", "thermistor"}:
        outputs.add("resistance")
    return outputs


def defaults(method: Definition) -> dict[str, str]:
    found = dict(Comparison.defaults)
    if "resistance" not in _outputs(method):
        found = {key: found[key] for key in ("reference_in", "coverage", "automatic_terms")}
    return found | {"output": "temperature"}


def _own_field(field: Field, method: Definition) -> Field:
    if field.key == "output":
        return replace(field, choices={key: name for key, name in field.choices.items() if key in _outputs(method)})
    if field.key == "conformity.tolerance_class":
        return replace(field, choices={"stated": field.choices["stated"]})
    return replace(field, required=False) if field.key == "target_uncertainty" else field


def _own_block(block: Block, method: Definition) -> Block:
    fields = [_own_field(field, method) for field in block.fields if field.key not in _OF_IEC_60751]
    if block.waiver == "hot_insulation" and "insulation" not in method.checks:
        fields.append(blocks.standard("megohmmeter", _("Megohmmeter"), Kind.MEGOHMMETER))
    hint = _HELP_WITHOUT_LIMITS.get(block.waiver, block.help)
    return replace(block, title=without_clauses(block.title), fields=fields, help=hint)


def _is_asked(block: Block, method: Definition) -> bool:
    if any(field.key.startswith(("inspection.", "confirmations.")) for field in block.fields):
        return False
    return not block.waiver or block.waiver in method.checks


def _inspected(method: Definition) -> dict[str, Text]:
    return {item.key: in_readers_language(item) for item in method.inspection}


def _confirmations(method: Definition) -> Block:
    fields = []
    for item in method.confirmations:
        key, statement = f"confirmations.{item.key}", in_readers_language(item)
        fields.append(Field(key, statement, "confirmation", choices=blocks.CONFIRMED, required=True, shared=True))
    return Block(_("What the figures can't show"), fields)


def _required_terms(method: Definition, inputs: Inputs) -> Block:
    fields = []
    for term in method.terms:
        unit = "K" if term.acts_on == "reference" else unit_of(inputs).replace("°C", "K")
        label = joined(" · ", in_readers_language(term), DISTRIBUTIONS[term.distribution])
        fields.append(blocks.setting(f"method_terms.{term.key}", label, unit=unit, least=0, required=True))
    return Block(_("Terms that the method requires"), fields, help=_TERMS_HELP)


def _edition_field(method: Definition) -> Field:
    """Never asked: opening the session fills it in, and nothing else may."""
    number, label = str(method.edition), _("Edition of the method")
    return Field(EDITION, label, "choice", choices={number: number}, shared=True, asked_if=lambda inputs: False)


def steps(code: str, inputs: Inputs) -> list[Step]:
    method = definition_of(code, inputs.entries)
    first_of_step = {
        "inspection": blocks.inspection(method.designation, _inspected(method)),
        "budget": _required_terms(method, inputs),
        "confirmations": _confirmations(method),
    }
    found = []
    for step in Comparison.steps(inputs):
        if step.path:  # a point's readings are as they are
            found.append(step)
            continue
        own = [_own_block(block, method) for block in step.blocks if _is_asked(block, method)]
        if (first := first_of_step.get(step.slug)) and first.fields:
            own.insert(0, first)
        if step.slug == "set-up":
            own[0] = replace(own[0], fields=[*own[0].fields, _edition_field(method)])
        if own:
            found.append(replace(step, title=_("Inspection") if step.slug == "inspection" else step.title, blocks=own))
    return found


def offers(step: Step, work: Work) -> list[Offer]:
    """A check that the method asks for is not waived at one click."""
    found = Comparison.offers(step, work)
    return [offer for offer in found if not any(key.startswith(WAIVED) for key in offer.changes)]


def build(code: str, inputs: Inputs) -> dict[str, Any]:
    method = definition_of(code, inputs.entries)
    sheet = Comparison.build(inputs)
    inputs.cautions.pop(DEPTH, None)
    statements = {item.key: item.vi for item in method.confirmations}
    answered = blocks.common_part(inputs, _inspected(method), statements)
    return sheet | {
        "method": method.model_dump(mode="json"),
        "method_terms": inputs.numbers("method_terms", *(term.key for term in method.terms)),
        "method_confirmations": answered["confirmations"],
        "inspection_passed": answered["inspection_passed"],
    }
