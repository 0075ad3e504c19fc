"""What needs no sign-in, only an unguessable address: a certificate's standing, and a calendar of due dates."""

import hashlib
from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import translation
from django.utils.translation import gettext as _

from accounts.access import ANYONE, allow
from accounts.models import Laboratory, User
from certificates.forms import FileCheckForm
from certificates.models import Certificate
from common import clock
from common.forms import bound
from common.throttle import rate_limited
from instruments.models import Instrument
from instruments.outcomes import BADGES, CONCERNS


@allow(ANYONE)
@rate_limited
def verify(request: HttpRequest, token: str) -> HttpResponse:
    """The item, the dates and the outcome that its label shows too, with no figures, no customer and no reason."""
    certificate = get_object_or_404(Certificate, token=token)
    form, facts = bound(FileCheckForm, request), certificate.session.snapshot.facts
    context = {"certificate": certificate, "item": facts["item"], "issuer": facts["laboratory"], "form": form}
    if form.is_valid():
        digest = hashlib.sha256(form.cleaned_data["file"].read()).hexdigest()
        issued = certificate.session.documents.filter(kind__in=["certificate", "dcc"], sha256=digest)
        context |= {"checked": True, "is_genuine": issued.exists()}
    response = render(request, "certificates/verify.html", context)
    response["X-Robots-Tag"] = "noindex"
    return response


def _summary(instrument: Instrument) -> str:
    """Return an event's title, on one line. A due date alone would suggest that the instrument is good until then."""
    summary = _("Due") + f": {instrument}"
    if instrument.outcome in CONCERNS:
        summary += f" · {BADGES[instrument.outcome]}"
    return " ".join(summary.split())


@allow(ANYONE)
@rate_limited
def calendar(request: HttpRequest, key: str) -> HttpResponse:
    from icalendar import Calendar, Event

    person = get_object_or_404(User, feed_key=key, is_active=True, is_customer=True)
    laboratory, feed = Laboratory.current(), Calendar()
    feed.add("prodid", "-//Labsite//Due dates//EN")
    feed.add("version", "2.0")
    with translation.override(person.language):
        feed.add("x-wr-calname", " ".join(f"{_('Instruments due')} · {laboratory.shown_name}".split()))
        for instrument in Instrument.objects.filter(customer__contacts=person, retired=False).order_by("pk"):
            if instrument.due_on:
                event = Event()
                event.add("uid", hashlib.sha256(f"{laboratory.url('')}/{instrument.pk}".encode()).hexdigest()[:32])
                event.add("dtstamp", clock.now())
                event.add("dtstart", instrument.due_on)
                event.add("dtend", instrument.due_on + timedelta(days=1))
                event.add("summary", _summary(instrument))
                event.add("description", laboratory.name)
                feed.add_component(event)
    return HttpResponse(feed.to_ical(), content_type="text/calendar; charset=utf-8")
