"""Each figure can be read alone, and no text in it overlaps another or leaves the page.

The expected words are those of the study below. Positions are measured by matplotlib, and not by the code under test.
"""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ft2font import FT2Font

import qrlife
from qrlife.report.figures import lettering
from qrlife.report.figures.lettering import fitted
from qrlife.report.figures.style import key_label

LONG = "WOMEN AND MEN WHO WERE GIVEN A MYELOABLATIVE REGIMEN WITH WHOLE-BODY IRRADIATION, OF THE KIND"
PLAN = {"method": "compare", "landmarks": [6, 12], "quantiles": [0.25, 0.26], "horizons": [12]}
STUDY = {
    "time_unit": "months",
    "time_origin": "transplantation",
    "data": {"time_unit": "months"},
    "variables": {
        "graft": {"label": "Blood graft", "levels": {0: "No", 1: "Yes"}},
        "three": {"label": LONG, "levels": {number: f"{LONG} {number}" for number in range(3)}},
        "twelve": {"label": LONG, "levels": {number: f"Regimen number {number}" for number in range(12)}},
    },
    "endpoints": {
        "death": {"label": "Death", "time": "time", "status": "status", "event": [1, 2], "censored": [0]},
        "relapse": {
            "label": "Relapse",
            "time": "time",
            "status": "status",
            "event": [1],
            "competing": [2],
            "censored": [0],
        },
        "long": {"label": LONG, "time": "time", "status": "status", "event": [1], "competing": [2], "censored": [0]},
    },
    "analyses": {
        "survival": PLAN | {"endpoint": "death", "group": "graft"},
        "risk": PLAN | {"endpoint": "death", "group": "graft", "show": "risk"},
        "relapse": PLAN | {"endpoint": "relapse", "group": "graft", "subgroups": ["three"], "standardise": ["three"]},
        "long": PLAN | {"endpoint": "long", "group": "three", "landmarks": [3, 6, 9], "subgroups": ["graft"]},
        "many": PLAN
        | {"method": "estimate", "endpoint": "long", "group": "twelve", "landmarks": [1, 2, 3, 4, 5, 6, 7]},
    },
}


@pytest.fixture(scope="module")
def results():
    rng, size = np.random.default_rng(1), 2400
    counts = {"status": 3, "graft": 2, "three": 3, "twelve": 12}
    columns = {name: rng.integers(count, size=size) for name, count in counts.items()}
    return qrlife.analyse(STUDY, pd.DataFrame(columns | {"time": rng.exponential(30, size)}))


def _texts(figure):
    texts = list(figure.texts)
    for axes in figure.axes:
        texts += [*axes.texts, axes.xaxis.label, axes.yaxis.label, axes._left_title]
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            texts += [tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
    return [text for text in texts if text.get_visible() and text.get_text()]


def _words(figure):
    return {text.get_text().replace("\n", " ") for text in _texts(figure)}


def test_a_figure_names_its_outcome_its_unit_its_variable_and_its_patients(results):
    words = _words(results["relapse"].plot())
    assert {"Risk of relapse (%)", "Months since the landmark", "Blood graft: No", "Blood graft: Yes"} <= words
    assert any(text.startswith("Among patients alive without relapse") or "free of relapse" in text for text in words)
    assert not {"No", "Yes"} & words


def test_curves_fall_where_nothing_competes_unless_the_risk_is_asked_for(results):
    survival, risk = (results[name].plot().axes[0] for name in ("survival", "risk"))
    assert (survival.get_ylabel(), risk.get_ylabel().replace("\n", " ")) == ("Alive (%)", "Risk of death (%)")
    assert survival.lines[0].get_ydata()[0] == 1
    for falling, rising in zip(survival.lines[:2], risk.lines[:2], strict=True):
        assert falling.get_ydata() == pytest.approx(1 - rising.get_ydata())
    # The quantiles 0.25 and 0.26 are reached where survival is 75% and 74%.
    assert sorted(line.get_ydata()[0] for line in survival.lines[2:]) == pytest.approx([0.74, 0.75])


@pytest.mark.parametrize("analysis", ["survival", "relapse", "long", "many"])
def test_no_text_overlaps_or_is_clipped(results, analysis):
    for name in results[analysis].figures:
        figure = results[analysis].plot(name)
        renderer = FigureCanvasAgg(figure).get_renderer()
        boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-1.5)) for text in _texts(figure)]
        outside = [text for text, box in boxes if not all(figure.bbox.contains(*corner) for corner in box.corners())]
        touching = [(a, b) for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.overlaps(other)]
        assert (name, outside, touching) == (name, [], [])


def test_long_labels_that_differ_only_at_their_ends_stay_apart():
    first, second = (fitted(f"{LONG} {number}", 2, 7, 1) for number in (1, 2))
    assert first.startswith("WOMEN") and "…" in first and (first[-1], second[-1]) == ("1", "2")


def test_letters_are_measured_from_a_font_in_memory(monkeypatch):
    """Forked processes share an open file's position. With a file they got wrong widths, and cut short labels."""
    sources = []
    monkeypatch.setattr(lettering, "FT2Font", lambda source: sources.append(source) or FT2Font(source))
    lettering._font.__wrapped__(False)
    assert [type(source) for source in sources] == [io.BytesIO]


def test_a_key_names_its_variable_once():
    assert key_label("Stage", "Stage II") == "Stage II"
    assert key_label("Stage", "Staged later") == "Stage: Staged later"
