"""The log-rank test and Gray's test from a landmark, under each inference."""

from dataclasses import dataclass

from qrlife.messages import Reason
from qrlife.methods.common.landmark_curves import LandmarkCurves
from qrlife.results.tabulation import Rows
from qrlife.stats.hazards.log_rank_and_gray import classical_test, curve_tests
from qrlife.stats.inference.centres import INFERENCES
from qrlife.stats.inference.fit import Test
from qrlife.stats.patients import Patients
from qrlife.stats.weights.weighting import in_shared_centres


@dataclass(frozen=True)
class CurveTests:
    landmark: float
    name: str
    by_inference: dict[str, Test]
    primary: str

    def rows(self) -> Rows:
        for inference, test in self.by_inference.items():
            keys = {"landmark": self.landmark, "test": self.name, "inference": inference}
            yield "curve_tests", keys | vars(test) | {"primary": inference == self.primary}


def compare_whole_curves(curves: LandmarkCurves) -> list[CurveTests]:
    """The tests cover the groups that have patients at risk."""
    patients, primary, results = curves.patients.of_groups(), curves.settings.inference, []
    for name in ("log-rank", "gray") if curves.cohort.competing else ("log-rank",):
        tests = curve_tests(patients, name, INFERENCES)
        if primary == "within-centres":
            tests[primary] = _stratified_by_centre(patients, name)
        results.append(CurveTests(curves.time, name, tests, primary))
    return results


def _stratified_by_centre(patients: Patients, name: str) -> Test:
    shared = in_shared_centres(patients)
    if not len(shared):
        return Test(status=Reason("no-shared-centre" if len(patients) else "nobody-at-risk"))
    return classical_test(shared, name, shared.cluster)
