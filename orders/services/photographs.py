"""Photographs of an item as it was received."""

from io import BytesIO
from pathlib import PurePath
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts import audit
from accounts.access import require
from accounts.models import User
from common.models import StoredFile
from common.transactions import writing
from instruments.models import Photograph, Receipt
from instruments.services.register import CLERKS
from metrology.readings import MAX_BYTES

JPEG = "image/jpeg"
LONGEST_SIDE = 2000  # pixels: enough to read a name plate, and a tenth of a phone's file
MOST_PIXELS = 50_000_000  # as decoded; a JPEG is decoded at a fraction of its size
MOST_PHOTOGRAPHS = 12


class Picture(NamedTuple):
    name: str
    content: bytes


def picture_of(name: str, content: bytes) -> Picture:
    """An upright, smaller JPEG, drawn anew: nothing else in the file is kept, such as where it was taken.

    This is slow, so call it outside the write lock.
    """
    from PIL import Image, ImageOps

    if len(content) > MAX_BYTES:
        raise ValidationError({"file": _("The file is larger than 20 MB.")})
    try:
        with Image.open(BytesIO(content), formats=["JPEG", "PNG", "WEBP"]) as opened:
            opened.draft("RGB", (LONGEST_SIDE, LONGEST_SIDE))
            if opened.width * opened.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            opened.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            upright = ImageOps.exif_transpose(opened).convert("RGBA")
    except Image.DecompressionBombError:
        raise ValidationError({"file": _("This picture has too many pixels. Send a smaller one.")}) from None
    except (OSError, ValueError, SyntaxError):
        raise ValidationError({"file": _("This is not a whole JPEG, PNG or WebP picture.")}) from None
    drawn = Image.new("RGB", upright.size, "white")
    drawn.paste(upright, mask=upright)
    saved = BytesIO()
    drawn.save(saved, "JPEG", quality=82)
    return Picture(f"{PurePath(name).stem}.jpg", saved.getvalue())


@writing()
def keep(actor: User, picture: Picture) -> StoredFile:
    require(actor, *CLERKS)
    return StoredFile.keep(picture.name, picture.content, JPEG)


@writing()
def attach(actor: User, item: Receipt, file: StoredFile) -> Photograph:
    """The item's photograph. The same file sent twice is kept once."""
    require(actor, *CLERKS)
    if known := item.photographs.filter(file=file).first():
        return known
    if item.photographs.count() >= MOST_PHOTOGRAPHS:
        raise ValidationError({"photographs": _("An item takes at most 12 photographs.")})
    return audit.store(actor, Photograph(receipt=item, file=file))


@writing()
def remove(actor: User, photograph: Photograph) -> None:
    require(actor, *CLERKS)
    audit.remove(actor, photograph)
