"""A manager defines, revises and retires a method, on the pages and through the API."""

from lxml import html

from accounts.models import Method
from accounts.services import methods
from accounts.starting_methods import GLASS_OR_DIAL
from common import clock
from instruments.models import ScopeLine


def as_shown(client, address):
    """What a browser would send of the page's form, untouched."""
    sent = {}
    for name, value in html.fromstring(client.get(address).content).xpath("//main//form")[0].form_values():
        sent.setdefault(name, []).append(value.strip())
    return sent


def text_of(response):
    return " ".join(html.fromstring(response.content.decode()).xpath("//main")[0].text_content().split())


def test_a_method_is_defined_authorised_revised_and_retired(lab, sign_in):
    manager, address = sign_in(lab.manager), "/methods/new/?start=thermocouple"
    typed = as_shown(manager, address) | {
        "code": "QT-07",
        "room_temperature_low": "19,5",
        "inspection-1-vi": "",
        "inspection-1-en": "",
        "terms-5-vi": "Dây bù",
        "terms-5-distribution": "normal",
        "terms-6-vi": "Dây bù!",
    }
    for spoilt, complaint in (
        ({"room_humidity_low": ""}, "Give both limits, or neither."),
        ({"room_temperature_high": "19"}, "must lie above its start"),
        ({"least_insulation": "100"}, "Tick a check of the insulation"),
        ({"terms-7-en": "Only English"}, "Give the Vietnamese text too"),
        ({"code": "DKD-R-5-1"}, "Labsite uses this code itself"),
        ({"number_pattern": "HC-{year}-{number}"}, "could give the same number"),
    ):
        refused = manager.post(address, typed | spoilt)
        assert complaint in text_of(refused) and "Dây bù!" in refused.text
    assert not Method.objects.exists()

    page = text_of(manager.post(address, typed, follow=True))
    method = Method.objects.get(code="qt-07")
    assert [item.key for item in method.defined.inspection] == ["markings", "display"]
    assert [term.key for term in method.defined.terms] == ["cold_junction", "inhomogeneity", "day_bu", "day_bu_2"]
    assert "From 19.5 to 28 °C" in page and "Dây bù · Indication · normal" in page and "Next, authorise" in page

    here = method.get_absolute_url()
    ticked = {"people": [lab.technician.pk, lab.reviewer.pk, lab.customer.pk]}
    assert "Ready for orders" in text_of(manager.post(f"{here}authorise/", ticked, follow=True))
    assert not lab.customer.is_authorised("qt-07", clock.today())
    manager.post(f"{here}scope/", {"low": "30", "high": "400", "cmc": "0,4"})
    assert ScopeLine.objects.get(procedure="qt-07").cmc == 0.4

    revised = as_shown(manager, f"{here}edit/") | {"fewest_points": "4"}
    methods.take_into_use(lab.technician, "qt-07")
    assert "Save as a new edition" in text_of(manager.post(f"{here}edit/", revised))
    manager.post(f"{here}edition/", revised)
    first, second = Method.objects.order_by("edition")
    assert first.definition == method.definition and second.definition == first.definition | {"fewest_points": 4}
    assert "A later edition" in text_of(manager.get(here))

    manager.post(f"{second.get_absolute_url()}retire/")
    listed = text_of(manager.get("/methods/"))
    assert listed.count("QT-07") == 1 and "Retired" in listed
    manager.post(f"{second.get_absolute_url()}restore/")
    assert not Method.objects.filter(is_retired=True).exists()


def test_methods_through_the_api(lab):
    api = lab.api(lab.manager)
    misspelt = api.send("post", "methods/", {"code": "qt-08", "definition": GLASS_OR_DIAL | {"fewest_point": 2}})
    assert misspelt.status_code == 400 and "fewest_point" in misspelt.text
    made = api.send("post", "methods/", {"code": "qt-08", "definition": GLASS_OR_DIAL})
    assert (made.status_code, made.json()["edition"]) == (201, 1)
    path, change = f"methods/{made.json()['id']}/", {"definition": GLASS_OR_DIAL | {"fewest_points": 5}}
    methods.take_into_use(lab.technician, "qt-08")
    assert api.send("patch", path, change, If_Match="*").status_code == 409
    assert api.send("post", f"{path}editions/", change).status_code == 201
    assert api.send("post", f"{path}retire/").json()["is_retired"]
    rows = api.read("methods/?code=qt-08").json()["results"]
    assert sorted((row["edition"], row["definition"]["fewest_points"]) for row in rows) == [(1, 3), (2, 5)]
