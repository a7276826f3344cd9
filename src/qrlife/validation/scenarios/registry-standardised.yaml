title: Standardised groups
part: registries
description: >-
  The first and the last group lie one standard deviation apart in a covariate whose log hazard ratio is 0.8, in 30
  centres. The quantile is the median and the horizon 24 months. Power is against a hazard ratio of 1.5 in the last
  group, and coverage is taken where the groups do not differ.
trial: fair.Standardised
replicates: 2000
chunk: 500
common: {centres: 30}
targets:
  - {measure: size, methods: [standardised], low: 0.035, high: 0.065}
remarks: >-
  With four groups and few patients at risk, the test rejects a little too seldom.
quick:
  registry-standardised_800_3_overlap: 150
columns: [patients, groups, weights]
rows:
  - [800, 2, overlap]
  - [800, 2, population]
  - [800, 3, overlap]
  - [800, 4, overlap]
  - [9000, 2, overlap]
  - [9000, 3, population]
