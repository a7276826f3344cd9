"""The private work folder of an output folder: its locks, its jobs' environment, and how they report failure."""

import fcntl
import json
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from qrlife.errors import InputError, QrlifeError

WORK = ".work"
# Each job shares this lock while it runs, so a run can wait for the jobs that have outlived a killed one.
JOBS_LOCK = "jobs.lock"
_FAILURES = "failure-*.json"
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def make_private(work: Path) -> None:
    """Create the folder, readable by its owner alone and ignored by git, since it holds patient-level data."""
    try:
        work.parent.mkdir(parents=True, exist_ok=True)
        work.mkdir(mode=0o700, exist_ok=True)
        work.chmod(stat.S_IMODE(work.stat().st_mode) & ~0o077)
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


def record_failure(work: Path, error: Exception, where: str) -> None:
    """Leave an error for the terminal. It may quote a patient's id, so it passes through no log."""
    if isinstance(error, OSError):
        message = f"{where}: {error}. The same command will finish the job once that is mended."
    else:
        message = str(error) if isinstance(error, QrlifeError) else f"{where}: {type(error).__name__}: {error}"
    failure = {"input": isinstance(error, InputError), "message": message}
    try:
        (work / "tmp" / _FAILURES.replace("*", str(os.getpid()))).write_text(json.dumps(failure), encoding="utf-8")
    except OSError as cause:
        print(f"{where}: {cause.strerror}", file=sys.stderr)


def take_failure(work: Path) -> QrlifeError | None:
    """The error that a job left, if there is one. Its file is deleted."""
    found: list[QrlifeError] = []
    for path in sorted((work / "tmp").glob(_FAILURES)):
        with suppress(ValueError):  # The disk was full.
            failure = json.loads(path.read_text(encoding="utf-8"))
            found.append((InputError if failure["input"] else QrlifeError)(failure["message"]))
        path.unlink()
    return next(iter(found), None)
