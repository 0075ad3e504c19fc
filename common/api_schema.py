"""What the OpenAPI description says of every route: its errors and its headers, and the dialect of its schemas."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

JsonSchema = dict[str, Any]

_ERRORS = {
    "400": "Bad input; each entry names its field.",
    "401": "No valid token.",
    "403": "The token's role or scope does not allow this.",
    "404": "No such object, or another customer's.",
    "409": "The record's state does not allow this, or the document is still being prepared.",
    "412": "If-Match names a version that is no longer the stored one.",
    "413": "The body is too large.",
    "415": "The body has the wrong media type.",
    "428": "An edit needs If-Match.",
    "429": "Too many requests.",
}


class ProblemSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    field = serializers.CharField(allow_null=True)
    message = serializers.CharField()


class ErrorSerializer(serializers.Serializer[Any]):
    errors = ProblemSerializer(many=True)  # type: ignore[assignment]


def file_of(media_type: str) -> dict[Any, Any]:
    """The `responses` of a route that serves a file."""
    return {(200, media_type): OpenApiTypes.BINARY}


def as_openapi(schema: JsonSchema, named: dict[str, JsonSchema]) -> JsonSchema:
    """A JSON Schema from pydantic in the older dialect of OpenAPI 3.0. `named` has the schemas that it may refer to."""
    schema = {key: value for key, value in schema.items() if key not in ("title", "propertyNames")}
    if "anyOf" in schema:
        choices = schema.pop("anyOf")
        not_null = [choice for choice in choices if choice != {"type": "null"}]
        if len(not_null) == 1:
            # `nullable` has no effect beside a reference, so the schema that is referred to is written out.
            (only,) = not_null
            if "$ref" in only:
                only = named[only["$ref"].rpartition("/")[2]]
            schema = as_openapi(only | schema, named) | {"nullable": True}
            return schema | {"enum": [*schema["enum"], None]} if "enum" in schema else schema
        schema["anyOf"] = [as_openapi(choice, named) for choice in choices]
    if "const" in schema:
        schema["enum"] = [schema.pop("const")]
    for exclusive, bound in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
        if exclusive in schema:
            schema[bound], schema[exclusive] = schema[exclusive], True
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            schema[key] = as_openapi(schema[key], named)
    if "properties" in schema:
        schema["properties"] = {key: as_openapi(part, named) for key, part in schema["properties"].items()}
    return schema


class Schema(AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        header = {
            "POST": ("Idempotency-Key", False, "Any text of your own. A retry with the same key adds nothing twice."),
            "PATCH": ("If-Match", True, "The ETag that the edit starts from."),
        }.get(self.method)
        if getattr(self.view, "changes_nothing", False):
            return []
        return [OpenApiParameter(header[0], str, "header", header[1], header[2])] if header else []

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            for parameter in operation.get("parameters", ()):
                if parameter["in"] == "path" and parameter["name"] in ("id", "item"):
                    parameter["schema"] = {"type": "integer", "minimum": 1}
            content = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer, "response").ref}}
            for status, description in _ERRORS.items():
                operation["responses"].setdefault(status, {"description": description, "content": content})
        return operation
