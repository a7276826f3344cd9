"""The private work folder of an output folder: its locks, and the environment of the jobs that run in it."""

import fcntl
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from qrlife.errors import InputError, QrlifeError

WORK = ".work"
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def make_private(work: Path) -> None:
    """Create the folder, readable by its owner alone and ignored by git, since it holds patient-level data."""
    try:
        work.parent.mkdir(parents=True, exist_ok=True)
        work.mkdir(mode=0o700, exist_ok=True)
        work.chmod(0o700)
    except (PermissionError, FileExistsError, NotADirectoryError) as error:
        raise InputError(f"Cannot write to {work.parent}: {error.strerror}. Name another folder with --out.") from None
    (work / ".gitignore").write_text("*\n", encoding="utf-8")


@contextmanager
def locked(path: Path, *, shared: bool = False, waiting: Callable[[], None] | None = None) -> Iterator[int]:
    """Hold a lock, and yield its descriptor. The kernel frees it when its holders die, so none is ever stale."""
    mode = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    try:
        try:
            fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
        except BlockingIOError:
            if waiting:
                waiting()
            fcntl.flock(descriptor, mode)
        except OSError as error:
            raise QrlifeError(
                f"The file system of {path.parent} has no locks ({error.strerror}). Name another folder with --out."
            ) from None
        yield descriptor
    finally:
        os.close(descriptor)


def job_environment(work: Path) -> dict[str, str]:
    """Variables that keep a job to one thread, its caches out of the home folder, and personal settings out of it."""
    return {
        **dict.fromkeys(_THREAD_LIMITS, "1"),
        "XDG_CACHE_HOME": str(work / "cache"),
        "MPLCONFIGDIR": str(work / "cache" / "matplotlib"),
        "MATPLOTLIBRC": os.devnull,
        "MPLBACKEND": "agg",
    }
