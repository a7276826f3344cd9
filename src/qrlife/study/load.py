"""A study file on disk to a checked `Study`."""

import codecs
import re
import unicodedata
from pathlib import Path

from pydantic import ValidationError

from qrlife.errors import InputError
from qrlife.study import limits
from qrlife.study.consistency import completed, problems_of
from qrlife.study.document import parse
from qrlife.study.messages import refusal, schema_problems
from qrlife.study.model import Study


def load_study(path: Path | str) -> Study:
    """Read and check a study file. The extract is not opened."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            content = file.read(limits.STUDY_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"The study file {path} cannot be read: {reason}. Check its path.") from None
    if len(content) > limits.STUDY_BYTES:
        raise InputError(
            f"{path} passes the limit of {limits.STUDY_BYTES // 2**20} MiB for a study file. Is it the extract?"
        )
    return parse_study(_decode(content, path), str(path))


def parse_study(text: str, name: str = "study.yaml") -> Study:
    """Check the text of a study file. `name` is what messages call it."""
    document = parse(text, name)
    if not isinstance(document.content, dict):
        raise InputError(
            f"{name} is not a study file: it should hold keys such as `title`, `data` and `analyses`. "
            "`qrlife init EXTRACT` drafts one."
        )
    try:
        study = Study.model_validate(document.content)
    except ValidationError as error:
        raise refusal(document, list(schema_problems(error))) from None
    if problems := problems_of(study):
        raise refusal(document, problems)
    return completed(study)


def _decode(content: bytes, path: Path) -> str:
    """YAML is Unicode, and marks the encoding by a byte-order mark or by the zero bytes of its first character."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text. Save the study file as UTF-8.") from None
    text = unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    # Text pasted from a web page has no-break spaces where YAML needs plain ones.
    return re.sub(r"(?m)(?:^|[:,-])[ \u00a0]+", lambda found: found[0].replace("\u00a0", " "), text)
