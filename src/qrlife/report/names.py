"""Users' names made safe for file names and cross-references."""

import hashlib
import re


def slug(name: str) -> str:
    """The name itself if it is plain. Otherwise a hash keeps it apart from names that reduce to the same letters."""
    plain = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:40]
    if plain == name:
        return name
    return f"{plain or 'analysis'}-{hashlib.sha256(name.encode('utf-8', 'replace')).hexdigest()[:6]}"
