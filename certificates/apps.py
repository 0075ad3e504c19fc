from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        from calibrations.signals import amendment_examined, session_approved
        from certificates import tasks  # noqa: F401
        from certificates.services import amending, consequences, issuing
        from instruments.signals import instrument_changed, standard_linked

        session_approved.connect(issuing.issue)
        amendment_examined.connect(amending.why_not_issued)
        standard_linked.connect(consequences.adopt_earlier_certificates)
        instrument_changed.connect(consequences.follow_latest_result)
