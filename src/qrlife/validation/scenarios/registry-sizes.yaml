title: Centre size related to outcome
part: registries
description: >-
  3,000 patients in centres of log-normal size, with two equal groups within them, at the median from 3 months. A centre
  one standard deviation larger in log size has a log hazard ratio of `size_effect`. The estimates weight every patient
  alike, so they describe the typical patient, who is more often in a large centre. They do not describe the typical centre.
trial: pairs_and_sizes.SizeAndOutcome
replicates: 2000
chunk: 2000
targets:
  - {measure: size, methods: [small-sample], high: 0.075}
  - {measure: coverage, methods: [small-sample], where: {at: [typical patient]}, low: 0.925}
remarks: >-
  With few centres the largest decide the estimate, and intervals cover the typical patient's quantile less often than stated.
columns: [centres, size_effect]
rows:
  - [15, -0.2]
  - [30, -0.2]
  - [30, 0.2]
  - [100, -0.2]
