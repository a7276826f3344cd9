title: Beside the general population
part: registries
description: >-
  1,500 patients aged 45 to 80 are followed for 3 to 20 years. They die at the rates of a synthetic life table, and at an
  excess rate a year that is the same at every age. In centres of log-normal size the excess has a gamma frailty of
  variance 0.2. The landmarks are 1 year (early) and 5 years (late), and the horizon is 5 years. The time lost is
  taken at the median or, without an excess, at the 10th percentile.
trial: population.Excess
replicates: 2000
chunk: 2000
targets:
  - {measure: coverage, methods: [net survival, mortality ratio], low: 0.93, high: 0.97}
  - {measure: coverage, methods: [time lost], low: 0.93}
remarks: >-
  With a large excess the observed median is early and precise. Most of the error in the time lost then comes from the
  expected median, which depends on the ages that were sampled. With a large excess that varies between centres, the
  interval of the mortality ratio covers a little too seldom at the late landmark.
quick:
  registry-population_30_0: 200
columns: [centres, excess]
rows:
  - [0, 0]
  - [0, 0.08]
  - [0, 0.3]
  - [30, 0]
  - [30, 0.08]
  - [30, 0.3]
