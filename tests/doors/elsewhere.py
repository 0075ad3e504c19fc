from tests.certificates.subcontracting import theirs

RULES = {
    "TM": "subcontracted-new subcontracted-edit subcontracted-withdraw",
    "TRM": "subcontracted",
    "TRMC": "subcontracted-list",
    "TRMc": "subcontracted-pdf",
}
API_RULES = {
    "TRMC/TM": "subcontractor-certificates-list",
    "TRMc/TM": "subcontractor-certificates-detail",
    "TRMc/": "subcontractor-certificates-pdf",
    "/TM": "subcontractor-certificates-withdraw",
}


def ids(world, lab):
    certificate = theirs(lab, lab.instrument("dkd-r-5-1"), days_ago=3)
    return {"subcontracted": certificate.pk, "subcontractor-certificate": certificate.pk}
