title: Regression of remaining time
part: registries
description: >-
  1,500 patients are followed for 1 to 10 years, or in one group for half as long, with censoring strata on the group.
  From a landmark of 1 year the log of the remaining time falls by 0.3 with the group and rises by 0.25 with a normal
  score. Centres are of log-normal size, differ in their mix of groups, and have a correlation of 0.05 on the normal
  scale. The quantiles are 0.1 and 0.25, and the truth is that of the times before they are rounded up.
trial: regression.RegistryRegression
replicates: 1000
chunk: 500
targets:
  - {measure: coverage, methods: [events], low: 0.93, high: 0.975}
quick:
  registry-regression_30_by-group_days: 100
columns: [centres, censoring, times]
rows:
  - [0, alike, days]
  - [0, alike, months]
  - [0, by group, days]
  - [0, by group, months]
  - [10, alike, days]
  - [10, by group, months]
  - [30, alike, months]
  - [30, by group, days]
  - [100, alike, days]
  - [100, by group, months]
