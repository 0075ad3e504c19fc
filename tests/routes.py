"""Every route of the site, with an address at which it finds a real object."""

import json
import re

from django.urls import URLResolver, get_resolver, reverse

from accounts.models import AuditEntry, Laboratory, Token, User
from calibrations.models import TermTemplate
from calibrations.services import entries
from calibrations.studies import start_study
from certificates.models import Recheck
from common import clock, jobs
from common.models import StoredFile
from instruments.models import Hold, IntermediateCheck, ScopeLine
from instruments.services import register, standards
from tests.doors import FEATURES


def all_routes(resolver=None):
    for pattern in (resolver or get_resolver()).url_patterns:
        yield from all_routes(pattern) if isinstance(pattern, URLResolver) else [pattern]


class World:
    """One of everything. What belongs to a customer belongs to `customer`, and its serial number starts CUSTOMER-."""

    def __init__(self, lab):
        self.certificate = lab.issued(render=False)
        self.failed = lab.finish(lab.draft(changes={"inspection.bulb": "fail"}))
        jobs.run_all_due()
        self.draft, self.submitted = lab.draft(), lab.submit(lab.draft("dlvn-244"))
        attachment = entries.attach(lab.technician, self.draft, "log.csv", b"1.5\n1.6\n")
        instrument, standard, today = self.certificate.instrument, lab.reference, clock.today()
        scanned = standard.history()[-1]
        standard.certificates.update(scan=StoredFile.keep("scan.html", b"<script>"))
        lab.token(lab.customer)
        User.objects.filter(pk=lab.customer.pk).update(feed_key="feed")
        finding = {"changes": [["U", "0.01", "0.02"]], "reasons": ["Drift"]}
        objects = {
            "certificate": self.certificate,
            "instrument": instrument,
            "customer": instrument.customer,
            "session": self.draft,
            "standard": standard,
            "standard-certificate": scanned,
            "receipt": self.draft.receipt,
            "request": register.ask_for_recalibration(lab.customer, instrument, ""),
            "user": lab.technician,
            "token": Token.objects.get(),
            "authorisation": lab.technician.authorisations.first(),
            "card": lab.technician.cards.get(),
            "hold": standards.save_hold(lab.manager, Hold(standard=standard, since=today, until=today, reason="Moved")),
            "scope": ScopeLine.objects.first(),
            "template": TermTemplate.objects.get(),
            "study": start_study(lab.manager, standard, today, today, {"offset": 0.01}),
            "recheck": Recheck.objects.create(
                session=self.certificate.session,
                software="0.2.0",
                severity=10,
                size=0.1,
                finding_json=json.dumps({"vi": finding, "en": finding}),
            ),
            "contact": lab.customer,
            "file": attachment,
        }
        standards.record_check(lab.technician, check := IntermediateCheck(standard=standard, deviation=0, limit=1))
        jobs.run_all_due()
        self.ids = {name: obj.pk for name, obj in objects.items()} | {"check": check.pk}
        self.ids |= {
            "studie": self.ids["study"],
            "receive": instrument.pk,
            "scop": self.ids["scope"],
            "import": attachment.pk,
        }
        self.ids |= {"laborator": Laboratory.objects.get().pk}
        self.ids["audi"] = AuditEntry.objects.first().pk
        for feature in FEATURES:
            self.ids |= feature.ids(self, lab) if hasattr(feature, "ids") else {}

    def address(self, route):
        plain = {
            "slug": "point-1",
            "name": "check",
            "form": "xlsx",
            "kind": "certificate",
            "register": "instruments",
            "key": "feed",
            "uidb64": "x",
            "token": self.certificate.token,
        }
        names = route.pattern.regex.groupindex
        address = reverse(
            route.name, kwargs={name: plain.get(name, {"pk": 111111, "item": 222222}.get(name)) for name in names}
        )
        ids = self.ids | {"session": self._session_for(route.name).pk}

        def real(found):
            kind = found[1][:-1] if found[1] not in ids else found[1]
            return (
                f"{found[1]}/{ids['standard-certificate' if (kind, found[2]) == ('certificate', '222222') else kind]}"
            )

        return re.sub(r"([\w-]+)/(111111|222222)", real, address)

    def _session_for(self, name):
        if re.search("notice", name):
            return self.failed
        if re.search("record|whole-file|api-sessions-(detail|result|worksheet)", name):
            return self.certificate.session
        return self.submitted if name in ("preview", "api-sessions-preview", "return", "session") else self.draft
