"""What a reader should know before trusting a semi-competing analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from qrlife.stats.comparison.cautions import CHECK_LEVEL, few_centres
from qrlife.stats.comparison.comparison import Contrast, with_holm
from qrlife.stats.design import Covariate
from qrlife.stats.hazards.summaries import censoring_test
from qrlife.stats.results import Caution
from qrlife.stats.semicompeting.concordance import MERGED_EVENT_TIMES
from qrlife.stats.semicompeting.fit import SemicompetingFit
from qrlife.stats.semicompeting.sample import SemicompetingSample

COPULA_MISFIT = Caution(
    code="copula-misfit",
    message=(
        "The Clayton copula does not fit these data: its estimates differ from the copula-free ones by more than "
        "chance explains. Rely on the copula-free estimates."
    ),
)


def sample_cautions(sample: SemicompetingSample) -> list[Caution]:
    cautions = []
    if lost := int(sample.lost_early.sum()):
        message = (
            f"For {lost:,} of the {len(sample):,} patients, follow-up for the non-terminal event ends before "
            "follow-up for the terminal one. Such patients count as free of it only until then. If that follow-up "
            "ended because of their health, the estimates can be biased."
        )
        cautions.append(Caution(code="nonterminal-follow-up-ends-early", message=message))
    together = sample.nonterminal.index == sample.terminal.index
    if same_day := int((together & (sample.nonterminal.status == 1) & (sample.terminal.status == 1)).sum()):
        message = (
            f"For {same_day:,} of the {len(sample):,} patients, both events fall at the same time. Both count as "
            "events, but a pair of patients whose earlier times coincide is left out of the association."
        )
        cautions.append(Caution(code="events-on-same-day", message=message))
    return cautions


def fit_cautions(fit: SemicompetingFit) -> list[Caution]:
    cautions = few_centres(fit.centres.df) if fit.sample.cluster is not None else []
    if fit.pairs.merged:
        message = (
            f"There are so many distinct event times that, for the association alone, neighbouring ones were merged "
            f"into {MERGED_EVENT_TIMES:,} ties. The effect is far smaller than the width of its interval."
        )
        cautions.append(Caution(code="event-times-merged", message=message))
    return cautions


def censoring_checks(
    sample: SemicompetingSample, covariates: Sequence[Covariate], labels: Mapping[str, str] | None = None
) -> tuple[dict[str, Contrast], list[Caution]]:
    """Test censoring against each covariate, with Holm's adjustment. The regression has one censoring curve for all."""
    tests = with_holm([Contrast(**asdict(censoring_test(sample.death, each, sample.cluster))) for each in covariates])
    checks = {covariate.name: test for covariate, test in zip(covariates, tests, strict=True)}
    failed = [name for name, test in checks.items() if test.p_holm is not None and test.p_holm < CHECK_LEVEL]
    message = (
        f"Censoring depends on {' and '.join((labels or {}).get(name, name) for name in failed)}. "
        "The regression assumes that it does not, and can be biased. "
        "Estimates by group allow censoring to differ between the groups."
    )
    return checks, [Caution(code="dependent-censoring", message=message)] if failed else []
