title: Equal quantiles and crossing curves
part: registries
description: >-
  The groups share the median from the landmark, or the lower quartile where events compete. Their curves cross there,
  and the last group's is three times as steep as the first's. A third group lies between the two, and each pair is then
  tested as well. In the adjusted designs the groups lie half a standard deviation apart in a covariate whose log hazard
  ratio is 0.4, and the quantiles are equal at the profile. In the standardised designs these figures are one and 0.8,
  and the quantiles are equal in the population that overlap weights describe. "Restart" is the test among those at
  risk. Power is against a hazard ratio of 1.5 in the last group.
trial: crossing.Crossing
replicates: 1000
chunk: 500
targets:
  - {measure: size, methods: [small-sample, small-sample logit], high: 0.075}
remarks: >-
  Censoring is independent of the event and alike in the groups in every row, so the target holds for all. The published
  test takes the pooled quantile as known, and is shown for contrast. With 1,000 replicates, a rate near the target has a
  Monte Carlo error of 0.8 points.
columns: [analysis, centres, patients, allocation, groups, competing, logit, landmark]
rows:
  - [unadjusted, 8, 800, within, 2, false, true, 3]
  - [unadjusted, 15, 800, within, 3, false, false, 3]
  - [unadjusted, 30, 800, between, 2, false, false, 3]
  - [unadjusted, 30, 3000, within, 3, false, false, 0]
  - [unadjusted, 30, 6000, within, 2, false, true, 0]
  - [unadjusted, 15, 800, partly, 2, true, false, 3]
  - [unadjusted, 30, 3000, within, 2, true, true, 3]
  - [restart, 8, 800, within, 2, false, false, 24]
  - [restart, 15, 2000, within, 3, true, false, 3]
  - [restart, 30, 6000, within, 2, false, false, 3]
  - [standardised, 15, 800, within, 2, false, false, 3]
  - [standardised, 30, 4000, within, 2, false, false, 3]
  - [adjusted, 15, 800, within, 2, true, false, 3]
  - [adjusted, 30, 900, within, 2, false, true, 3]
  - [adjusted, 30, 3000, within, 2, false, true, 3]
