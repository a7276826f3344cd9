"""One study, taken through four versions by the real pipeline. The tests read it, or work on a copy."""

import os
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from support.runs import STUDY, call, edit, extract, once, run, write_study

AWKWARD = "étude {2} d'été"
GIT = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")

TWO_ANALYSES = (
    STUDY.replace("time_unit: months", "text: {background: background.md}\ntime_unit: months")
    + "  resampled: {method: compare, endpoint: death, group: arm, landmarks: [0, 30], quantiles: [0.25],\n"
    + "              comparators: [lin-zhang-zhou], resamples: 50}\n"
)


@dataclass(frozen=True)
class Story:
    root: Path

    @property
    def study(self):
        return self.root / AWKWARD / "study.yaml"

    @property
    def extract(self):
        return self.root / AWKWARD / "extract.csv"

    @property
    def out(self):
        return self.root / f"out of {AWKWARD}"

    def run(self, *arguments, **options):
        return run(self.study, self.out, *arguments, **options)

    def versions(self):
        return sorted(path.name for path in self.out.glob("v*"))


def tell(root):
    story = Story(root)
    folder = write_study(story.study.parent, TWO_ANALYSES).parent
    (folder / "background.md").write_text("These patients are *synthetic*.\n", encoding="utf-8")
    for command in (("init", "-q"), ("add", "study.yaml"), ("commit", "-qm", "Plan the study")):
        call(*GIT, *command, cwd=folder)
    for name in ("home", "temporary", "elsewhere"):
        (root / name).mkdir()
    confined = {"HOME": root / "home", "TMPDIR": root / "temporary", "XDG_CACHE_HOME": None, "XDG_CONFIG_HOME": None}
    options = {"cwd": root / "elsewhere", "env": confined}

    story.run("--cores", "2", **options)
    shutil.copytree(folder, root / "at v001", ignore=shutil.ignore_patterns(".git"))

    edit(story.study, "A synthetic study", "A better title")
    edit(story.study, "survival: {", "survival: {title: Life after three months, ")
    story.run("--note", "Retitled for the <b>board</b>", **options)

    edit(story.study, "landmarks: [3]", "landmarks: [3, 6]")
    story.run(**options)

    story.extract.write_text(extract(132, hazard_ratio=5), encoding="utf-8")
    long_ago = time.time() - 10 * 365 * 86400
    os.utime(story.extract, (long_ago, long_ago))
    story.run(**options)


@pytest.fixture(scope="session")
def story(tmp_path_factory):
    """v001 is the first run, v002 has new titles, v003 a new landmark, and v004 a new extract with an old date."""
    return Story(once(tmp_path_factory, "story", tell))


@pytest.fixture
def copy(story, tmp_path):
    """The same, to change. Every file of it has a new date and a new path."""
    return Story(shutil.copytree(story.root, tmp_path / "copy", copy_function=shutil.copy))


@pytest.fixture
def retitled(copy):
    """A copy whose next run is short: it must only write, render and seal v005."""
    edit(copy.study, "A better title", "The best title")
    return copy
