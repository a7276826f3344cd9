title: Which centres differ
part: registries
description: >-
  There are six centres of 6, 20, 40, 120, 250 and 400 patients, or 200 of log-normal size with a median of 22. A normal
  and a binary covariate each have a log hazard ratio of 0.5, and about a quarter of the patients have the event by the
  horizon. Where the case mix and censoring differ, each centre has its own mean and share of the covariates, and its
  own rate of loss, which takes up to 63% of its patients by the horizon. Competing events also have a rate for each
  centre. False positives are the share of ordinary centres that are flagged high (above the 95% limit) or very high
  (above the 99.8% limit). For power, one of the six centres, or one in twenty of the 200, has twice the hazard. With
  six centres, a replicate holds eight registries for the false positives.
trial: centre_flags.CentreFlags
replicates: 1000
chunk: 1000
targets:
  - {measure: size, methods: [flagged high], high: 0.032}
  - {measure: size, methods: [flagged very high], high: 0.002}
columns: [centres, differing]
rows:
  - [6, nothing]
  - [6, case mix and censoring]
  - [6, competing events too]
  - [200, nothing]
  - [200, case mix and censoring]
  - [200, competing events too]
