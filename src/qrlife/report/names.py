"""Users' names made safe for file names and cross-references."""

import hashlib
import re
from pathlib import PurePosixPath


def stored_image(role: str, name: str, sha256: str) -> str:
    """Where a version holds the user's logo or image. The theme looks for a logo under this name."""
    suffix = PurePosixPath(name).suffix.lower().replace("jpeg", "jpg")
    return f"images/{'logo' if role == 'logo' else sha256[:16]}{suffix}"


def slug(name: str) -> str:
    """The name itself if it is plain. Otherwise a hash keeps it apart from names that reduce to the same letters."""
    plain = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:40]
    if plain == name:
        return name
    return f"{plain or 'analysis'}-{hashlib.sha256(name.encode('utf-8', 'replace')).hexdigest()[:6]}"
