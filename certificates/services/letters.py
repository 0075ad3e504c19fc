"""Mail to a customer, in the customer's language."""

from typing import Any

from accounts.models import Laboratory
from common import mail
from instruments.models import Customer


def tell_customer(template: str, customer: Customer, **context: Any) -> bool:
    laboratory = Laboratory.current()
    context |= {"laboratory": laboratory, "customer": customer, "site": laboratory.url("")}
    return mail.queue(template, context, customer.recipients(), customer.language, laboratory.email)
