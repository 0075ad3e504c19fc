"""The laboratory's profile."""

import io

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import Laboratory, Role, User
from common.errors import ConflictError
from common.models import StoredFile
from common.transactions import writing

LOGO_PIXELS = 600


@writing()
def found(laboratory: Laboratory, manager: User) -> None:
    """The first start: a profile and its first manager."""
    if Laboratory.objects.exists():
        raise ConflictError(_("This laboratory is already set up."))
    manager.is_manager = True
    audit.store(None, manager)
    audit.store(manager, laboratory)


@writing()
def save_profile(actor: User, laboratory: Laboratory, logo: bytes | None = None) -> None:
    require(actor, Role.MANAGER)
    if logo:
        laboratory.logo = StoredFile.keep("logo.png", _as_png(logo), "image/png")
    audit.store(actor, laboratory)


def _as_png(picture: bytes) -> bytes:
    """Drawn anew, so that only pixels reach a certificate."""
    from PIL import Image

    try:
        image = Image.open(io.BytesIO(picture), formats=["PNG", "JPEG"])
        if image.width * image.height > 25_000_000:
            raise ValueError
        image.thumbnail((LOGO_PIXELS, LOGO_PIXELS))
        image.convert("RGBA").save(png := io.BytesIO(), "PNG")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise ValidationError({"logo_file": _("Choose a PNG or JPEG picture of at most 25 megapixels.")}) from None
    return png.getvalue()
