title: Effects, whole curves and subgroups
part: registries
description: >-
  The designs of the comparisons, from 15 centres up. Effects set the last group against the first, whose hazard ratio
  is 1.5, in the quantile and at a horizon of 24 months; an effect's power is how often its ratio's interval excludes 1.
  The log-rank and Gray tests are run in the designs without confounders. Subgroups are random halves of the patients,
  and the test of interaction has power against a hazard ratio of 1.5 in one half and none in the other.
trial: effects.Effects
replicates: 2000
chunk: 500
targets:
  - {measure: coverage, methods: [risk difference, restricted-mean difference], low: 0.93, high: 0.97}
  - {measure: coverage, methods: [quantile difference, quantile ratio], low: 0.93, high: 0.985}
  - measure: size
    methods: [log-rank, gray, interaction risk difference, interaction risk ratio, interaction quantile difference,
              interaction quantile ratio]
    low: 0.03
    high: 0.07
remarks: >-
  The limits of a quantile's effect join two intervals that are skewed or open, so they and the test of interaction that
  is built on them err on the wide side, most of all with few centres in a group. The log-rank and Gray tests
  reject a little too seldom with 15 centres.
quick:
  registry-effects_30_partly_2_true_false_months: 200
columns: [centres, allocation, groups, competing, adjusted, times]
rows:
  - [15, within, 3, true, false, days]
  - [15, within, 4, false, true, months]
  - [15, partly, 4, false, false, months]
  - [15, partly, 2, true, true, days]
  - [15, between, 2, true, false, months]
  - [15, between, 3, false, true, days]
  - [30, within, 4, false, false, months]
  - [30, within, 2, true, true, days]
  - [30, partly, 2, true, false, months]
  - [30, partly, 3, false, true, days]
  - [30, between, 3, false, false, days]
  - [30, between, 4, true, true, months]
  - [100, within, 2, true, false, months]
  - [100, within, 3, false, true, days]
  - [100, partly, 3, false, false, days]
  - [100, partly, 4, true, true, months]
  - [100, between, 4, true, false, days]
  - [100, between, 2, false, true, months]
