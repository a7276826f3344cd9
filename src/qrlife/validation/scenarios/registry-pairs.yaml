title: Tests of each pair of groups
part: registries
description: >-
  The design of the comparisons, unadjusted, with three or four groups, at the median from 3 months. "One pair" is the
  first two groups, which never differ. "Any pair" is a false finding in any of the equal pairs after Holm's adjustment.
  Where one group differs, it is the last, with a hazard ratio of 1.5.
trial: pairs_and_sizes.PairsOfGroups
replicates: 2000
chunk: 1000
targets:
  - {measure: size, methods: [one pair, "any pair, Holm"], high: 0.075}
remarks: >-
  Where groups go by centre, a pair rests on its own few centres, and its test can reject a little too often.
columns: [centres, allocation, groups, times]
rows:
  - [8, within, 3, days]
  - [15, partly, 4, months]
  - [30, between, 3, days]
  - [30, within, 4, months]
  - [100, partly, 3, days]
