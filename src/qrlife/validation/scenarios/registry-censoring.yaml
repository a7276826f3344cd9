title: Censoring that depends on the patient
part: registries
description: >-
  High-risk patients have three times the hazard, and either the last group or the low-risk patients are censored five
  times as fast. In the first case the groups differ in risk, and the test is adjusted for it. In the second the
  estimate is one group's unadjusted median at 3 months. Each is run without and with censoring strata.
trial: registries.UnequalCensoring
replicates: 2000
chunk: 1000
common: {centres: 30, patients: 2000}
targets:
  - {measure: size, methods: [small-sample], where: {at: [strata]}, low: 0.03, high: 0.065}
  - {measure: coverage, methods: [small-sample], where: {at: [strata]}, low: 0.925}
remarks: >-
  The test kept its size in the first case even without strata. The second shows the bias, and the strata removing it.
columns: [short_follow_up]
rows:
  - [last group]
  - [low risk]
