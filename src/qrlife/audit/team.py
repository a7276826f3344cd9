"""Output folders that a group shares: what one member adds, the others can read and add to."""

import os
import stat
from contextlib import suppress
from pathlib import Path


def open_to_group(path: Path, folder: Path, *, writable: bool = False) -> None:
    """If the group of `folder` may write there, let it read `path` too, whatever this user's umask and own group."""
    folder_stat, path_stat = folder.stat(), path.stat()
    mode = folder_stat.st_mode
    if not mode & stat.S_IWGRP or (mode & stat.S_IWOTH and not mode & stat.S_ISGID):
        return  # It is one user's, or like /tmp it is everyone's.
    bits = stat.S_IRGRP | (stat.S_IWGRP if writable else 0) | (stat.S_IXGRP if path.is_dir() else 0)
    with suppress(PermissionError):  # The user is not of that group, or the file is another's.
        if path_stat.st_gid != folder_stat.st_gid:
            os.chown(path, -1, folder_stat.st_gid)
        if path_stat.st_mode & bits != bits:
            path.chmod(stat.S_IMODE(path_stat.st_mode) | bits)


def make_output_folder(out: Path) -> None:
    """Below a group's folder (`chmod g+ws`), a new one is the group's too."""
    for folder in reversed([path for path in (out, *out.parents) if not path.exists()]):
        folder.mkdir(exist_ok=True)
        if folder.parent.stat().st_mode & stat.S_ISGID:
            open_to_group(folder, folder.parent, writable=True)
