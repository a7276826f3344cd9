# Every number of centres meets every allocation, adjusted and not. The other factors rotate, so that each of their
# values occurs at each number of centres.
title: Comparisons
part: registries
description: >-
  800 patients in centres of log-normal size, with gamma frailties on events (variance 0.2) and on censoring (1/3).
  Groups are drawn evenly within each centre, from a mix that differs by centre (partly), or go by centre (between).
  The quantile is the median, or the lower quartile under competing risks, at 3 months (early) and 24 months (late).
  Adjusted scenarios have a normal and a binary covariate (log hazard ratios 0.4 and 0.5) that differ between groups.
  Power is against a hazard ratio of 1.5 in the last group.
trial: registries.Groups
replicates: 2000
chunk: 500
targets:
  - {measure: size, methods: [small-sample, small-sample logit], high: 0.075}
  - {measure: size, methods: [small-sample], centres: 30, low: 0.03, high: 0.065}
  - {measure: size, methods: [small-sample logit], centres: 30, low: 0.03, high: 0.07}
  - {measure: coverage, methods: [small-sample], low: 0.925}
quick:
  registry-comparisons_15_between_2_true_false_months: 400
  registry-comparisons_30_partly_3_false_true_days: 300
remarks: >-
  With few centres in a group, intervals can cover less often than stated. With many groups for the centres, the test
  rejects too seldom. A study's report warns of both, and the section on warnings gives how often.
columns: [centres, allocation, groups, competing, adjusted, times]
rows:
  - [8, within, 2, false, false, days]
  - [8, within, 3, true, true, months]
  - [8, partly, 3, true, false, days]
  - [8, partly, 4, false, true, months]
  - [8, between, 4, false, false, months]
  - [8, between, 2, true, true, days]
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
