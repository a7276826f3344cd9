title: Centres with nobody at risk
part: registries
description: >-
  3,000 patients in 30 centres of log-normal size, of which only some follow their patients past the landmark at 24
  months. The quantile is the lower quartile, and power is against a hazard ratio of 1.5 in the last group.
trial: registries.FewFollowed
replicates: 2000
chunk: 1000
common: {centres: 30}
targets:
  - {measure: size, methods: [small-sample], high: 0.075}
  - {measure: coverage, methods: [small-sample], low: 0.925}
remarks: >-
  The test uses the whole cohort, and has little power where most centres have nobody at risk. A study's report warns.
columns: [followed, adjusted]
rows:
  - [3, false]
  - [3, true]
  - [6, false]
  - [6, true]
  - [12, false]
  - [12, true]
