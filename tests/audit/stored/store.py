"""Store a release's versions and records: python tests/audit/stored/store.py path/to/venv/bin/qrlife

The command is that of a clean checkout of the release. Its study files are those in the folder of its number, beside
this script. Only what is missing is made: never remake a version or a record to get a test to pass.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from synthetic import EXTRACTS

HERE = Path(__file__).resolve().parent
# This study has two versions, of which the first has an earlier data lock.
CHAINED, LOCKS = "matched", ("data_lock: 2021-12-31", "data_lock: 2020-06-30")
# calls.py reads these, whether or not a study does.
CALLED = ("patients.csv", "last-death.csv")


def call(*command, cwd=None):
    # PYTHONPATH could put other code in the release's place.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(command, cwd=cwd, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def write_extract(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def store_versions(qrlife, study):
    with tempfile.TemporaryDirectory() as scratch:
        # Made elsewhere and by relative names, so that the manifest holds no path of this machine.
        copy, note = shutil.copytree(study.parent, Path(scratch, "study")), ()
        if study.stem == CHAINED:
            (copy / study.name).write_text(study.read_text(encoding="utf-8").replace(*LOCKS), encoding="utf-8")
            call(qrlife, "run", study.name, cwd=copy)
            shutil.copy(study, copy)
            note = ("--note", "Follow-up to the end of 2021")
        call(qrlife, "run", study.name, *note, cwd=copy)
        for version in (copy / "reports" / study.stem).glob("v*"):
            shutil.copytree(version, study.with_suffix("") / version.name)


def main(qrlife):
    folder = HERE / call(qrlife, "--version").split()[-1]
    if not (studies := sorted(folder.glob("*.yaml"))):
        sys.exit(f"Put the study files of this release in {folder}.")
    plans = "".join(study.read_text(encoding="utf-8") for study in studies)
    for name, make in EXTRACTS.items():
        if (name in plans or name in CALLED) and not (folder / name).exists():
            write_extract(folder / name, make())
    for study in studies:
        if not study.with_suffix("").exists():
            store_versions(qrlife, study)
    if not (folder / "returns.json").exists():
        call(qrlife.with_name("python"), HERE / "calls.py", folder)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).absolute())
