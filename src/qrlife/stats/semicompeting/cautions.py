"""What a reader should know before trusting a semi-competing analysis."""

from collections.abc import Sequence

from qrlife.messages import Caution, caution
from qrlife.stats.centres import effective_centres
from qrlife.stats.comparison.cautions import few_at_risk, few_centres
from qrlife.stats.comparison.comparison import Contrast, failed_checks
from qrlife.stats.design import Covariate
from qrlife.stats.hazards.summaries import censoring_test
from qrlife.stats.semicompeting.concordance import MERGED_EVENT_TIMES
from qrlife.stats.semicompeting.fit import Condition, SemicompetingFit
from qrlife.stats.semicompeting.sample import SemicompetingSample


def sample_cautions(sample: SemicompetingSample) -> list[Caution]:
    together = sample.nonterminal.index == sample.terminal.index
    counted = {
        "nonterminal-follow-up-ends-early": sample.lost_early,
        "events-on-same-day": together & (sample.nonterminal.status == 1) & (sample.terminal.status == 1),
    }
    return [caution(code, count=int(rows.sum()), patients=len(sample)) for code, rows in counted.items() if rows.any()]


def fit_cautions(fit: SemicompetingFit) -> list[Caution]:
    return [caution("event-times-merged", ties=MERGED_EVENT_TIMES)] if fit.pairs.merged else []


def condition_cautions(condition: Condition) -> list[Caution]:
    cluster, found = condition.fit.sample.cluster, few_at_risk({None: condition.at_risk})
    if cluster is None or not condition.at_risk:
        return found
    return few_centres(effective_centres(cluster, condition.rows)) + found


def censoring_checks(
    sample: SemicompetingSample, covariates: Sequence[Covariate]
) -> tuple[dict[str, Contrast], list[Caution]]:
    """Test censoring against each covariate, with Holm's adjustment. The regression has one censoring curve for all."""
    checks, failed = failed_checks(
        {each.name: censoring_test(sample.death, each, sample.cluster) for each in covariates}
    )
    return checks, [caution("dependent-censoring", variables=failed, regression=True)] if failed else []
