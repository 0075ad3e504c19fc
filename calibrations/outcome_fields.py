"""What the API says of a session's instrument, beyond the verdict."""

from datetime import date
from typing import Any

from rest_framework import serializers

from calibrations import later_failures
from calibrations.models import Session
from instruments.outcome_fields import ConformityField, OutcomeField

LATER_FAIL = "The day on which a later fail of the same instrument was approved; null if there is none."


class OutcomeFields(serializers.Serializer[Any]):
    outcome = OutcomeField()
    conformity = ConformityField()
    later_failed_on = serializers.SerializerMethodField(help_text=LATER_FAIL)

    def get_later_failed_on(self, session: Session) -> date | None:
        return later_failures.later_failed_on(session)
