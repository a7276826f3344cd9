"""Output folders that a group shares: what one member adds, the others can read and add to."""

import os
import stat
from contextlib import suppress
from pathlib import Path


def open_to_group(path: Path, folder: Path, *, writable: bool = False) -> None:
    """If the group of `folder` may write there, let it read `path` too, whatever this user's umask and own group."""
    shared, own = folder.stat(), path.stat()
    if not shared.st_mode & stat.S_IWGRP or (shared.st_mode & stat.S_IWOTH and not shared.st_mode & stat.S_ISGID):
        return  # It is one user's, or like /tmp it is everyone's.
    bits = stat.S_IRGRP | stat.S_IWGRP * writable | stat.S_IXGRP * stat.S_ISDIR(own.st_mode)
    with suppress(PermissionError):  # The user is not of that group, or the file is another's.
        if own.st_gid != shared.st_gid:
            os.chown(path, -1, shared.st_gid)
        if own.st_mode & bits != bits:
            path.chmod(stat.S_IMODE(own.st_mode) | bits)


def make_output_folder(out: Path) -> None:
    """Below a group's folder (`chmod g+ws`), a new one is the group's too."""
    for folder in reversed([each for each in (out, *out.parents) if not each.exists()]):
        folder.mkdir(exist_ok=True)
        if folder.parent.stat().st_mode & stat.S_ISGID:
            open_to_group(folder, folder.parent, writable=True)
