"""An outcome in the API."""

from typing import Any

from rest_framework import serializers

from instruments.outcomes import BADGES, CONFORMITY_CHOICES, CONFORMITY_OF


class OutcomeField(serializers.ChoiceField):
    def __init__(self, **options: Any) -> None:
        meaning = "The verdict and the conformity in one word; null until there is a result."
        super().__init__(list(BADGES), read_only=True, allow_null=True, help_text=meaning, **options)

    def to_representation(self, value: Any) -> Any:
        return value or None


class ConformityField(serializers.ChoiceField):
    """The statement of conformity of whatever has an `outcome`."""

    def __init__(self, **options: Any) -> None:
        meaning = "With the tolerance that the customer stated; null if none was. It does not change the verdict."
        statements = [conformity for conformity, _text in CONFORMITY_CHOICES]
        super().__init__(statements, source="outcome", read_only=True, allow_null=True, help_text=meaning, **options)

    def to_representation(self, value: Any) -> Any:
        return CONFORMITY_OF.get(value)
