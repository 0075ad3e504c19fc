"""Reminding customers of due dates.

Nothing here depends on running on a given day. An instrument is owed the reminder of the shortest lead time that it has
reached, and what was sent is written down with the mail; so a restart repeats nothing and a missed day loses nothing.
"""

import re

from django.conf import settings
from django.db.models import Exists, OuterRef, QuerySet

from accounts import audit
from accounts.models import Laboratory
from certificates.models import Reminder
from certificates.services import letters
from common import clock
from common.transactions import writing
from instruments.filters import due_within
from instruments.models import Customer, Instrument


def _owed(lead_days: int) -> QuerySet[Instrument]:
    sent = Reminder.objects.filter(instrument=OuterRef("pk"), due_on=OuterRef("due_on"), lead_days__lte=lead_days)
    return due_within(lead_days).exclude(Exists(sent))


def send_reminders() -> None:
    """With no mail server nothing is noted as sent, so the reminders go once there is one."""
    leads = sorted({int(days) for days in re.findall(r"\d+", Laboratory.current().reminder_days)})
    if not settings.MAIL_IS_SET:
        return
    owed_to = {customer for lead in leads for customer in _owed(lead).values_list("customer", flat=True)}
    for customer in sorted(owed_to):
        _remind(Customer.objects.get(pk=customer), leads)


@writing()
def _remind(customer: Customer, leads: list[int]) -> None:
    lead_of = {instrument: lead for lead in reversed(leads) for instrument in _owed(lead).filter(customer=customer)}
    instruments = sorted(lead_of, key=lambda instrument: (instrument.due_on, instrument.pk))
    if instruments and letters.tell_customer("recall", customer, instruments=instruments, today=clock.today()):
        Reminder.objects.bulk_create(
            Reminder(instrument=i, due_on=i.due_on or clock.today(), lead_days=lead_of[i]) for i in instruments
        )
        audit.record(
            None, "reminded", customer, [(str(instrument), "", str(instrument.due_on)) for instrument in instruments]
        )
