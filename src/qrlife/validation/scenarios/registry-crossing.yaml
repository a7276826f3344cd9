title: Equal medians with censoring strata
part: registries
description: >-
  Two groups have the same median from time 0 and curves that cross there. High-risk patients have three times the
  hazard, and low-risk patients are censored five times as fast. Without strata the pooled median is too early, where
  the curves differ. Power is against a hazard ratio of 1.5 in the last group.
trial: registries.CrossingCurves
replicates: 2000
chunk: 1000
common: {centres: 100}
targets:
  - {measure: size, methods: [small-sample], where: {at: [strata]}, high: 0.075}
remarks: >-
  The rows without strata break the assumption of independent censoring on purpose, and have no target. The strata put
  the pooled median right on average. Where curves cross, its sampling error still adds to the difference between the
  groups' shares. The default test allows for that error, and the published test does not.
columns: [patients]
rows:
  - [2000]
  - [9000]
