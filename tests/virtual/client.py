"""A manager and a technician who do a whole piece of work through the API."""

from datetime import timedelta
from itertools import count

from common import clock
from tests.virtual.shares import cells_of


class RefusedError(Exception):
    """The API answered 400."""


def _body(response):
    if response.status_code == 400:
        raise RefusedError(response.json())
    assert response.status_code in (200, 201), response.content
    return response.json()


class Office:
    def __init__(self, lab):
        self.manager, self.technician = lab.api(lab.manager), lab.api(lab.technician)
        self.customer = lab.instrument("dlvn-303").customer_id
        self.serials = count(1)

    def add_standard(self, record):
        facts = {key: value for key, value in record.items() if key != "certificates"}
        facts |= {"name": record["kind"], "serial": f"CASE-{next(self.serials)}"}
        standard = _body(self.manager.send("post", "standards/", facts))["id"]
        for figures in map(dict, record["certificates"]):
            day = clock.today() - timedelta(days=figures.pop("days_ago"))
            figures |= {"standard": standard, "issuer": "Example Institute", "number": str(day)}
            figures |= {"calibrated_on": str(day), "valid_until": str(day + timedelta(days=365))}
            _body(self.manager.send("post", "standard-certificates/", figures))
        return str(standard)

    def work(self, procedure, records, entries):
        """The result, and the notices that block submission. `records` are the standards by their entries' keys."""
        chosen = {key: self.add_standard(record) if record else "" for key, record in records.items()}
        item = {"procedure": procedure, "name": "Item", "serial": f"I-{next(self.serials)}", "customer": self.customer}
        instrument = _body(self.technician.send("post", "instruments/", item))["id"]
        opened = self.technician.send("post", "sessions/", {"instrument": instrument, "condition": "Intact"})
        address, version = f"sessions/{_body(opened)['id']}", opened["ETag"]
        waiting = entries | chosen
        while waiting:  # later keys appear only once earlier ones are set
            fields = _body(self.technician.read(f"{address}/fields/"))
            known = {field["key"] for field in fields}
            ready = {key: waiting.pop(key) for key in list(waiting) if key in known or _column_of(key) in known}
            if not ready:
                break
            cells = cells_of(ready) | {key: "" for key, text in ready.items() if text == ""}
            saved = self.technician.send("patch", f"{address}/entries/", {"entries": cells}, If_Match=version)
            draft, version = _body(saved), saved["ETag"]
        blocks = [notice for notice in draft["notices"] if notice["kind"] in ("error", "missing")]
        blocks += [{"key": "", "message": f"There is no entry {key}."} for key, text in waiting.items() if text]
        return _body(self.technician.read(f"{address}/result/")), blocks


def _column_of(key):
    column, _, row = key.rpartition(".")
    return column if row.isdigit() else key
