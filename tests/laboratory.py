"""A small laboratory for tests: the sample's people and standards, in English, with no work done yet."""

import pickle
from datetime import timedelta

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.test import Client

from accounts.models import Token, User
from accounts.services import people, tokens
from calibrations.services import entries
from common import clock, jobs
from instruments.models import Standard, StandardCertificate
from instruments.services import standards
from operations.sample import laboratory, readings
from operations.sample.bench import Bench
from tests.installation import PASSWORD

GLASS_POINTS = (0, 10, 20, 30, 40, 50)


class Lab(Bench):
    def __init__(self, address="http://testserver"):
        with clock.set_to(clock.now() - timedelta(days=30)):
            sample = laboratory.found(address, PASSWORD, clock.today() + timedelta(days=400))
            for year, days_ago in enumerate((741, 362)):
                with clock.set_to(clock.now() - timedelta(days=days_ago)):
                    laboratory.certify_standards(sample, year, only=laboratory.TABLES)
            laboratory.certify_standards(sample, 2)
            super().__init__(sample)
            self.manager, self.customer, self.customer2 = (
                sample.users[n] for n in ("manager", "customer", "customer2")
            )
            self.standards = sample.standards
            self.reference = self.add_standard(
                "thermometer",
                "REF-1",
                {"maker_drift": 0.003},
                U=0.008,
                corrections=[[-40, -0.004], [0, 0.0], [100, 0.01], [250, 0.04]],
            )
            for days_ago, at_250 in ((735, 0.031), (371, 0.037)):
                self.certify(
                    self.reference, days_ago, U=0.008, corrections=[[-40, -0.003], [100, 0.009], [250, at_250]]
                )
            for user in sample.users.values():
                people.update_own(user, language="en")
        self.serials = 0
        self.take_days(to_submit=1, to_approve=3)

    def add_standard(self, kind, serial, facts, **figures):
        standard = standards.save_standard(self.manager, Standard(kind=kind, name=serial, serial=serial, **facts))
        self.certify(standard, **figures)
        self.standards[serial] = standard
        return standard

    def certify(self, standard, days_ago=0, days_valid=365, **figures):
        day = clock.today() - timedelta(days=days_ago)
        certificate = StandardCertificate(
            standard=standard,
            issuer="Example Institute",
            number=f"X-{day}",
            calibrated_on=day,
            valid_until=day + timedelta(days=days_valid),
            **figures,
        )
        return standards.save_certificate(self.manager, certificate)

    def person(self, name, procedures=(), **roles):
        user = User(username=name, full_name=name, language="en", **roles)
        user.set_password(PASSWORD)
        return people.save_user(self.manager, user, procedures)

    def instrument(self, procedure, owner="customer", **more):
        self.serials += 1
        facts = {"name": "Thermometer", "model": "M-1", "serial": f"{owner.upper()}-{self.serials:03d}"} | more
        return self.sample.instrument(owner, procedure, **facts)

    def typed(self, procedure):
        return {
            "dlvn-302": lambda: readings.sprt(self.random, 25.5, self.sample.resistor_value),
            "dlvn-303": lambda: (
                readings.glass_reference(self.random, GLASS_POINTS) | readings.glass(self.random, GLASS_POINTS, 0.04)
            ),
            "dlvn-244": lambda: readings.blackbody(self.random, f"STAMP-{self.serials}"),
            "dkd-r-5-1": lambda: readings.pt100(self.random, 100.01, (0, 50, 100, 150)),
        }[procedure]()

    def draft(self, procedure="dlvn-303", changes=(), owner="customer", instrument=None, **more):
        """A draft that is ready to submit, unless `changes` spoil it."""
        instrument = instrument or self.instrument(procedure, owner, **more)
        session = self.open(instrument, self.typed(procedure))
        if changes:
            self.enter(session, changes)
        return session

    def enter(self, session, changes, reason=""):
        entries.save_all(self.technician, session, dict(changes), reason)

    def issued(self, *args, render=False, **kwargs):
        session = self.finish(self.draft(*args, **kwargs))
        if render:
            jobs.run_all_due()
        return session.certificate

    def token(self, user, can_write=True):
        return tokens.create(
            user, Token(user=user, name="test", can_write=can_write, valid_until=clock.today() + timedelta(days=1))
        )

    def api(self, user, can_write=True):
        return Api(headers={"Authorization": f"Bearer {self.token(user, can_write)}"})


_FOUNDED = {}


def founded_lab():
    """A new Lab. Founding one through the services is slow, so its rows are kept and put back for later tests."""
    quote = connection.ops.quote_name
    if _FOUNDED.get("on") != clock.today():
        lab, tables = Lab(), {}
        with connection.cursor() as cursor:
            for model in apps.get_models(include_auto_created=True):
                if model._meta.app_label not in ("auth", "contenttypes"):
                    columns = ", ".join(quote(field.column) for field in model._meta.concrete_fields)
                    cursor.execute(f"SELECT {columns} FROM {quote(model._meta.db_table)} ORDER BY 1")
                    tables[f"{quote(model._meta.db_table)} ({columns})"] = cursor.fetchall()
        _FOUNDED.update(on=clock.today(), lab=pickle.dumps(lab), tables=tables)
        return lab
    with transaction.atomic(), connection.cursor() as cursor:
        for table, rows in _FOUNDED["tables"].items():
            if rows:
                cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(rows[0]))})", rows)
        # PostgreSQL's counters outlive a rollback, and a restore in an earlier test may have set them back.
        for statement in connection.ops.sequence_reset_sql(no_style(), list(apps.get_models())):
            cursor.execute(statement)
    return pickle.loads(_FOUNDED["lab"])


class Api(Client):
    def send(self, method, path, body=None, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        return getattr(self, method)(f"/api/v1/{path}", body or {}, "application/json", headers=headers)

    def read(self, path):
        return self.get(f"/api/v1/{path}")
