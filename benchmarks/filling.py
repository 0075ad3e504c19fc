"""Grows the tests' laboratory to many sessions. Runs inside an installation's own process.

Four sessions go through the services; the rest are copies of their rows under new names and dates. Outcomes and PDFs
are not copied: no list reads their tables. The audit entries are not chained, so `verify` would refuse the result.
"""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from django.db import connection
from django.db.models import Model

from accounts.models import AuditEntry
from calibrations.models import Session
from common import clock, jobs
from common.text import fold

FIRST = 1000  # copies take ids from here, above all that the services made
SESSIONS_PER_INSTRUMENT, INSTRUMENTS_PER_CUSTOMER, SESSIONS_PER_DAY, AUDITS_PER_SESSION = 4, 50, 30, 5
OUT_OF_CLASS_EVERY = 23  # of the sensors that have a class; prime, so that it does not keep step with MIX
MIX = ["dlvn-303"] * 12 + ["dkd-r-5-1"] * 5 + ["dlvn-244"] * 2 + ["dlvn-302"]


def copy(count: int, original: Callable[[int], Model], changes: Callable[[int], dict[str, Any]]) -> None:
    meta, stored = original(0)._meta, {}
    fields = meta.concrete_fields

    def values(index: int) -> list[Any]:
        row, changed = original(index), {"id": FIRST + index} | changes(index)
        if row.pk not in stored:
            stored[row.pk] = [field.get_db_prep_save(getattr(row, field.attname), connection) for field in fields]
        return [changed.get(field.name, value) for field, value in zip(fields, stored[row.pk], strict=True)]

    for index in range(len(MIX)):
        values(index)  # loads each original now: psycopg allows no query in the middle of an executemany
    columns = ", ".join(f'"{field.column}"' for field in fields)
    with connection.cursor() as cursor:
        insert = f"INSERT INTO {meta.db_table} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"
        cursor.executemany(insert, map(values, range(count)))
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [meta.db_table, FIRST + count])


def fill(lab: Any, count: int) -> None:
    """The portal's user gets the last customer, who is of the same size in every laboratory."""
    real = {code: Session.objects.get(pk=lab.issued(code).session_id) for code in set(MIX)}
    jobs.run_all_due()
    instruments, today = count // SESSIONS_PER_INSTRUMENT, clock.today()
    customers, customer = instruments // INSTRUMENTS_PER_CUSTOMER, lab.sample.customers["customer"]

    def session(index: int) -> Session:
        return real[MIX[index % instruments % len(MIX)]]

    def day(index: int) -> date:
        return today - timedelta(days=(count - index) // SESSIONS_PER_DAY + 1)

    def owner(index: int) -> int:
        return FIRST + index % instruments % customers

    def words(index: int) -> str:
        return fold(f"Nhiệt kế M-1 SN{index % instruments:06d} Hãng Giả Định Công ty Mẫu {owner(index)}")

    def whose(index: int) -> dict[str, Any]:
        return {"instrument": FIRST + index % instruments, "customer": owner(index), "performed_on": day(index)}

    def conformity(index: int) -> dict[str, str]:
        is_out_of_class = session(index).conformity and index % instruments % OUT_OF_CLASS_EVERY == 0
        return {"conformity": "fail"} if is_out_of_class else {}

    def of_session(index: int) -> dict[str, int]:
        return dict.fromkeys(("session", "submission", "receipt"), FIRST + index)

    copy(
        customers,
        lambda _: customer,
        lambda i: {"name": f"Công ty Mẫu {FIRST + i}", "key": str(i), "search_text": f"cong ty mau {FIRST + i}"},
    )
    copy(
        instruments,
        lambda i: session(i).instrument,
        lambda i: (
            {"customer": owner(i), "serial": f"SN{i:06d}", "key": str(i), "search_text": words(i)}
            | {"due_on": today + timedelta(days=i * 7 % 730 - 30)}
        ),
    )
    copy(count, lambda i: session(i).receipt, lambda i: whose(i) | {"received_on": day(i), "returned_on": day(i)})
    copy(
        count,
        session,
        lambda i: (
            whose(i) | of_session(i) | conformity(i) | {"number": f"B{i:06d}", "search_text": f"b{i:06d} {words(i)}"}
        ),
    )
    copy(count, lambda i: session(i).submission, of_session)
    copy(count, lambda i: session(i).approval, of_session)
    copy(count, lambda i: session(i).snapshot, of_session)
    copy(
        count,
        lambda i: session(i).certificate,
        lambda i: (
            whose(i)
            | of_session(i)
            | {
                "number": f"C{i:06d}",
                "period": 1,
                "sequence": i,
                "token": f"t{i}",
                "search_text": f"c{i:06d} {words(i)}",
            }
            | {"valid_until": day(i) + timedelta(days=365)}
        ),
    )
    entry = AuditEntry.objects.filter(action="approved").last()
    copy(
        count * AUDITS_PER_SESSION,
        lambda _: entry,
        lambda i: {"page": f"calibrations.session:{FIRST + i // AUDITS_PER_SESSION}"},
    )
    lab.customer.customers.set([FIRST + customers - 1])
