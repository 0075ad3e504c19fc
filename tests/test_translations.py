"""Vietnamese is complete: pages, findings, documents and mails."""

import re

import pytest

from accounts.services import people
from tools import translations

PLACES = r"%\(\w+\)s|%%|\{\w+\}"


def test_every_text_is_translated_with_the_same_places_and_none_is_left_over():
    catalogue = {entry.id: entry for entry in translations.stored() if entry.id}
    assert set(catalogue) == translations.source_texts(), "run: make translations"
    for text, entry in catalogue.items():
        assert entry.string and not entry.fuzzy, text
        assert sorted(re.findall(PLACES, text)) == sorted(re.findall(PLACES, entry.string)), text


@pytest.mark.parametrize(
    ("language", "words"),
    [("vi", ("độ ẩm tương đối là 78,5 %RH", "Sai lệch")), ("en", ("relative humidity is 78.5 %RH", "Deviation"))],
)
def test_findings_and_numbers_follow_the_users_language(lab, sign_in, language, words):
    people.update_own(lab.technician, language=language)
    page = sign_in(lab.technician).get(lab.draft(changes={"environment.humidity": "78.5"}).get_absolute_url()).text
    assert all(text in page for text in words)


def test_error_pages_speak_the_language_and_offer_a_way_on(lab, sign_in, client, monkeypatch):
    people.update_own(lab.customer, language="vi")
    customer = sign_in(lab.customer)
    customer.raise_request_exception = False
    monkeypatch.setattr("certificates.views.portal.render", None)
    for address, status, words in (
        ("/sessions/", 403, "Bạn không thể"),
        ("/nowhere/", 404, "Không tìm thấy"),
        ("/portal/", 500, "Đã xảy ra lỗi"),
    ):
        page = customer.get(address)
        assert page.status_code == status and words in page.text and "Về trang chủ" in page.text
