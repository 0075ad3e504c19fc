"""Secrets that an installation makes for itself, so that none has a default."""

import os
import secrets
import tempfile
from pathlib import Path


def kept_in(path: Path, length: int = 48) -> str:
    """The secret in a file that only its owner can read, made on first use."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as draft:
            draft.write(secrets.token_urlsafe(length))
        try:
            # A link appears whole or not at all, so processes that start together agree on one secret.
            os.link(draft.name, path)
        except FileExistsError:
            pass
        except OSError:
            Path(draft.name).replace(path)  # a file system without links
        Path(draft.name).unlink(missing_ok=True)
    return path.read_text().strip()
