"""The names under which a version holds the images of a study."""

from pathlib import PurePosixPath


def stored_image(role: str, name: str, sha256: str) -> str:
    """Where a version holds the user's logo or image. The theme looks for a logo under this name."""
    suffix = PurePosixPath(name).suffix.lower().replace("jpeg", "jpg")
    return f"images/{'logo' if role == 'logo' else sha256[:16]}{suffix}"
