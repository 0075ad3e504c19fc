"""Worksheets and results in the OpenAPI description, generated from the types that `metrology` calculates with."""

from functools import cache
from typing import Any, get_args

from drf_spectacular.extensions import OpenApiSerializerExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from drf_spectacular.utils import Direction
from pydantic import TypeAdapter
from rest_framework import serializers

from common.api_schema import JsonSchema, as_openapi
from metrology.procedures import PROCEDURES, own_method
from metrology.results import AnyResult

_COMPONENTS = "#/components/schemas/"
_OWN = "own-method"
_OWN_CODE = {"type": "string", "maxLength": 20, "not": {"enum": list(PROCEDURES)}}


def _named_parts(described: Any, name: str, prefix: str = "") -> dict[str, JsonSchema]:
    """The schemas of a type and of all the types within it, by name."""
    schema = TypeAdapter(described).json_schema(ref_template=f"{_COMPONENTS}{prefix}{{model}}")
    parts = {prefix + part_name: part for part_name, part in schema.pop("$defs").items()}
    return {name: schema, **parts}


@cache
def _result_schemas() -> tuple[dict[str, str], dict[str, JsonSchema]]:
    """The name of each procedure's result, and all the schemas by name."""
    names: dict[str, str] = {}
    schemas: dict[str, JsonSchema] = {}
    for result in get_args(AnyResult):
        (code,) = get_args(result.__annotations__["procedure"])
        names[code] = result.__name__
        schemas |= _named_parts(result, result.__name__)
    names[_OWN] = "OwnMethodResult"
    comparison = schemas[names["dkd-r-5-1"]]
    schemas[names[_OWN]] = comparison | {
        "title": names[_OWN],
        "description": "A laboratory's own method. `U` is the largest among the points, in kelvin.",
        "properties": comparison["properties"] | {"procedure": _OWN_CODE},
    }
    return names, schemas


@cache
def _worksheet_schemas() -> tuple[dict[str, str], dict[str, JsonSchema]]:
    """The name of each procedure's worksheet, and all the schemas by name."""
    names: dict[str, str] = {}
    schemas: dict[str, JsonSchema] = {}
    worksheets = {code: procedure.worksheet for code, procedure in PROCEDURES.items()} | {_OWN: own_method.Worksheet}
    for code, worksheet in worksheets.items():
        # Several procedures have a Point of their own, so the parts are named like Dlvn303WorksheetPoint.
        name = names[code] = code.title().replace("-", "") + "Worksheet"
        schemas |= _named_parts(worksheet, name, prefix=name)
        keys = schemas[name]["properties"]
        keys["procedure"] = _OWN_CODE if code == _OWN else {"type": "string", "enum": [code]}
        for key in worksheet.waits_until_whole:
            # An unfinished part is reported as missing, not refused.
            part_name = keys[key]["anyOf"][0]["$ref"].removeprefix(_COMPONENTS)
            schemas[part_name].pop("required", None)
    return names, schemas


class WorksheetSerializer(serializers.Serializer[Any]):
    """All that a calculation needs: the readings, and the standards' figures as they stood that day."""

    schemas = staticmethod(_worksheet_schemas)


class ResultSerializer(serializers.Serializer[Any]):
    """All that can be computed from a worksheet. A figure is absent until the worksheet has what it needs."""

    schemas = staticmethod(_result_schemas)


class WorksheetDescription(OpenApiSerializerExtension):
    """Describes the serializer as one of the procedures' own types, told apart by the key `procedure`."""

    target_class: Any = WorksheetSerializer

    def map_serializer(self, auto_schema: AutoSchema, direction: Direction) -> JsonSchema:
        names, schemas = self.target.schemas()
        for name, schema in schemas.items():
            component = ResolvedComponent(name, ResolvedComponent.SCHEMA, as_openapi(schema, schemas), name)
            auto_schema.registry.register_on_missing(component)
        # A discriminator would have to list every code, and a manager can add to them.
        references = {code: _COMPONENTS + name for code, name in names.items()}
        return {
            "description": self.target.__doc__,
            "oneOf": [{"$ref": reference} for reference in references.values()],
        }


class ResultDescription(WorksheetDescription):
    target_class = ResultSerializer
