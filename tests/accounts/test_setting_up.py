"""A new laboratory's checklist, and its profile."""

import io

from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from accounts.models import Laboratory
from common import clock
from instruments.models import Hold
from instruments.services import standards


def test_the_checklist_names_the_standards_that_each_procedure_lacks(lab, sign_in):
    def seen():
        page = sign_in(lab.manager).get("/").context
        (done,) = [done for text, _url, done in page["steps"] if "standards" in text]
        return done, {name: list(map(str, lacking)) for name, lacking in page["lacking"].items() if lacking}

    def hold(serial):
        standards.save_hold(lab.manager, Hold(standard=lab.standards[serial], since=clock.today(), reason="Dropped"))

    assert seen() == (True, {})
    hold("RAD-1")
    assert seen() == (True, {"ĐLVN 244:2011": ["Radiation thermometer"]})
    hold("ROOM-1")
    done, lacking = seen()
    assert not done and lacking["ĐLVN 303:2016"] == ["Room monitor"]


def test_a_logo_is_shown_once_saved_and_can_be_removed(lab, sign_in):
    client = sign_in(lab.manager)

    def save(**more):
        form = client.get("/laboratory/").context["form"]
        client.post("/laboratory/", {field.name: field.value() for field in form if field.value()} | more)
        return client.get("/laboratory/").text

    Image.new("RGB", (40, 20), "navy").save(picture := io.BytesIO(), "JPEG")
    assert "data:image/png" in save(logo_file=SimpleUploadedFile("logo.jpg", picture.getvalue()))
    assert "data:image/png" in save(phone="000")
    assert "data:image/png" not in save(without_logo="on") and Laboratory.current().logo is None
