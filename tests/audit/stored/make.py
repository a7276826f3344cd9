"""How v001 was made: python tests/audit/stored/make.py

Every later release must verify and read it, so never remake it to get a test to pass. store.py makes the
versions of a release.
"""

import shutil
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1]))

from support.runs import STUDY, qrlife, write_study  # noqa: E402

study = write_study(HERE, STUDY.replace("time_unit: months", "formats: [html]\ntime_unit: months"))
with tempfile.TemporaryDirectory() as scratch:
    # Made elsewhere and by relative names, so that the manifest holds no path of this machine.
    write_study(Path(scratch), study.read_text(encoding="utf-8"))
    qrlife("run", "study.yaml", cwd=scratch)
    shutil.rmtree(HERE / "v001", ignore_errors=True)
    shutil.copytree(Path(scratch, "reports", "study", "v001"), HERE / "v001")
