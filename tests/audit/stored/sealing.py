"""Changing a copy of a stored version."""

from support.runs import read

from qrlife.audit.files import sha256_file, write_json
from qrlife.audit.verify import seal_of


def reseal(version, change):
    """Make a version look as if it had been made that way."""
    manifest, results = read(version / "manifest.json"), read(version / "results.json")
    change(manifest, results)
    write_json(version / "results.json", results)
    manifest["outputs"]["results.json"] = sha256_file(version / "results.json")
    write_json(version / "manifest.json", manifest)
    (version / "manifest.sha256").write_bytes(seal_of(version))
