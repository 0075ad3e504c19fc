"""Mail is owed work too: written down with the change it tells of, then sent by a worker."""

from collections.abc import Iterable
from email.utils import make_msgid
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.utils import translation

from common import clock, jobs
from common.models import Mail
from common.transactions import writing


def queue(template: str, context: dict[str, Any], recipients: Iterable[str], language: str, reply_to: str) -> bool:
    """The template's first line is the subject. False where there is no server or nobody to write to."""
    addresses = sorted({address.lower() for address in recipients if address})
    if not addresses or not settings.MAIL_IS_SET:
        return False
    with translation.override(language):
        subject, _, body = render_to_string(f"mail/{template}.txt", context).strip().partition("\n")
    mail = Mail.objects.create(
        recipients=addresses,
        reply_to=reply_to,
        subject=" ".join(subject.split())[:300],
        body=body.strip() + "\n",
        message_id=make_msgid(domain="labsite.invalid"),
    )
    jobs.owe("mail", mail.pk)
    return True


@jobs.handles("mail")
def send(mail_id: int) -> None:
    mail = Mail.objects.get(pk=mail_id)
    if mail.sent_at:
        return
    EmailMessage(
        mail.subject,
        mail.body,
        settings.DEFAULT_FROM_EMAIL or mail.reply_to or "labsite@localhost",
        mail.recipients,
        reply_to=[mail.reply_to] if mail.reply_to else None,
        # Should a crash fall between sending and noting it, mail programs drop the second copy by its id.
        headers={"Message-ID": mail.message_id},
    ).send()
    with writing():
        # The body may hold a link that sets a password, which has no business in a backup.
        Mail.objects.filter(pk=mail_id).update(sent_at=clock.now(), body="")
