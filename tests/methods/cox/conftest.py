"""One analysis with `method: cox`, run from a study and a data frame."""

import pytest

import qrlife


def study(entry=None, cluster=None, cox_ties="breslow", **analysis):
    return {
        "time_unit": "months",
        "cox_ties": cox_ties,
        "data": {"entry": entry, "cluster": cluster},
        "variables": {
            "arm": {"label": "Arm", "levels": ["A", "B", "C"]},
            "sex": {"label": "Sex", "levels": ["F", "M"]},
            "age": {"label": "Age", "type": "number"},
            "sick": {"label": "After illness", "after": "illness"},
            "was_sick": {"label": "Ill by the landmark", "had": "illness"},
        },
        "endpoints": {
            "death": {"label": "Death", "time": "time", "status": "died", "event": [1], "censored": [0]},
            "relapse": {"time": "time", "status": "cause", "event": [1], "competing": [2], "censored": [0]},
            "illness": {"time": "ill_at", "status": "ill", "event": [1], "censored": [0]},
            "death_while_well": {"first_of": {"event": ["death"], "competing": ["illness"]}},
        },
        "analyses": {"factors": {"method": "cox", "endpoint": "death", "landmarks": [2]} | analysis},
    }


@pytest.fixture
def cox():
    """The columns that a test leaves out are filled with values that no analysis of it reads."""

    def run(frame, **settings):
        defaults = {"arm": "A", "sex": "F", "age": 50, "cause": frame.died, "ill": 0, "ill_at": frame.time}
        missing = {name: values for name, values in defaults.items() if name not in frame}
        return qrlife.analyse(study(**settings), frame.assign(**missing))

    return run
