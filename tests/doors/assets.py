from accounts import audit
from accounts.models import Laboratory
from common.models import StoredFile

RULES, API_RULES = {"*": "icon logo"}, {}


def ids(world, lab):
    audit.update(lab.manager, Laboratory.current(), logo=StoredFile.keep("logo.png", b"picture", "image/png"))
    return {}
