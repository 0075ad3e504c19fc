"""Whole requests over HTTP, to laboratories of 10,000 and 100,000 sessions in turn."""

from functools import partial
from statistics import median

from benchmarks.sites import signed_in, site_of
from benchmarks.timing import heading, in_turns, p95, row

SIZES, ROUNDS = (10_000, 100_000), 60
PAGES = {
    "technician": [
        *("/", "/sessions/", "/sessions/?status=draft", "/sessions/?sort=-performed_on", "/sessions/?q=SN000777"),
        *("/certificates/", "/certificates/?status=valid", "/certificates/?sort=-valid_until"),
        *("/sessions/?outcome=not-met", "/certificates/?outcome=nonconforming", "/review/"),
        *("/instruments/", "/instruments/?state=here"),
        *("/customers/", "/due/", "/instruments/2/"),
        *("/search/?q=SN000777", "/search/?q=nhiet+ke", "/search/?q=nowhere"),
    ],
    "manager": ["/audit/", "/audit/?q=nowhere", "/audit/?until=01/01/2020"],
    "customer": ["/portal/", "/portal/certificates/"],
    "api": ["/api/v1/sessions/", "/api/v1/certificates/", "/api/v1/certificates/?q=SN000777"],
}


def main() -> None:
    sites = [site_of(size) for size in SIZES]
    heading("Page", "10,000: p95 (ms)", "100,000: p95 (ms)", "Ratio of medians")
    for user, paths in PAGES.items():
        clients = [site.api("manager") if user == "api" else signed_in(site, user) for site in sites]
        for path in paths:
            fetches = [partial(client.get, site.url + path) for client, site in zip(clients, sites, strict=True)]
            for fetch in fetches:
                fetch().raise_for_status()
            small, large = in_turns(ROUNDS, *fetches)
            row(f"`{path}`", p95(small), p95(large), median(large) / median(small))
