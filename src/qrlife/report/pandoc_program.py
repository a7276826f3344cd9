"""Which pandoc to run: the wheel's own, so that output is the same everywhere, or else one on the PATH."""

import importlib.util
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import NamedTuple

from qrlife.errors import QrlifeError

# The first to read a table's identifier after its caption.
OLDEST = (3, 8, 2)


class Pandoc(NamedTuple):
    path: str
    version: str
    from_wheel: bool


@cache
def find() -> Pandoc:
    spec = importlib.util.find_spec("pypandoc")
    bundled = spec and spec.origin and shutil.which("pandoc", path=Path(spec.origin).parent / "files")
    if bundled and (version := _version(bundled)):
        return Pandoc(bundled, version, from_wheel=True)
    other = shutil.which("pandoc")
    version = other and _version(other)
    if other and version and tuple(map(int, version.split("."))) >= OLDEST:
        return Pandoc(str(Path(other).absolute()), version, from_wheel=False)
    on_path = f"{other} is {version or 'unable to run'}" if other else "there is none on the PATH"
    raise QrlifeError(
        f"The pandoc of the package pypandoc-binary is missing or cannot run here, and {on_path}. Put pandoc "
        f"{'.'.join(map(str, OLDEST))} or later on the PATH (on a Mac: brew install pandoc)."
    )


def _version(path: str) -> str | None:
    try:
        done = subprocess.run([path, "--version"], stdin=subprocess.DEVNULL, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    match = re.match(rb"\S+ (\d+(?:\.\d+)+)", done.stdout)
    return match[1].decode() if match else None
