title: Strong confounding in a large cohort
part: registries
description: >-
  Two groups lie one standard deviation apart in a covariate whose log hazard ratio is 0.8. The identity link is then
  biased, and the report's check of the link should warn of it.
trial: registries.Confounded
replicates: 2000
chunk: 1000
targets:
  - {measure: size, methods: [small-sample, small-sample logit], high: 0.07}
remarks: >-
  The identity link misses its target here. A study's report then warns, and shows the logit link's result beside it.
columns: [centres, patients]
rows:
  - [30, 9000]
