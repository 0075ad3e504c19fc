"""The API's field for the code of a procedure."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from metrology.procedures import PROCEDURES


@extend_schema_field({"type": "string", "maxLength": 20, "example": "dkd-r-5-1"})
class ProcedureCodeField(serializers.ChoiceField):
    """A built-in procedure or an own method. The description lists no values, since a manager can add to them."""

    def __init__(self, choices: Any = (), **options: Any) -> None:
        super().__init__(list(PROCEDURES), **options)

    def to_internal_value(self, data: Any) -> Any:
        return data if data in PROCEDURES else super().to_internal_value(data)
