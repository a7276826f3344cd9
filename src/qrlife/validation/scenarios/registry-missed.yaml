title: Warnings where the comparisons miss a target
part: registries
description: >-
  How often a study's report warns of data like those of the comparisons that miss a target, and for contrast of a
  design that meets them all. The test is that of the late landmark, with the logit link where it is adjusted.
trial: registries.Warnings
replicates: 2000
chunk: 2000
columns: [centres, allocation, groups, competing, adjusted, times]
rows:
  - [8, within, 2, false, false, days]
  - [8, between, 4, false, false, months]
  - [30, within, 4, false, false, months]
  - [30, partly, 3, false, true, days]
  - [100, partly, 3, false, false, days]
