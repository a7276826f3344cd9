title: Semi-competing risks
part: registries
description: >-
  800 Clayton pairs (theta 0.5) in two groups and in centres of log-normal size that share a gamma frailty of variance
  0.2. On the margins it leaves each pair Clayton; on the copula it does not. Times are in years, rounded up to days
  or months. The median is taken at 0.5 years (early), and at 2 years for those free of the first event to 1 (late).
  The default is the estimate that a report leads with: Clayton's, unless the copula check fails. The regression is by the
  published equation.
trial: semicompeting.InCentres
replicates: 1000
chunk: 500
targets:
  - {measure: size, methods: [regression], high: 0.075}
  - {measure: size, methods: [regression], centres: 30, low: 0.03, high: 0.065}
  - {measure: coverage, methods: [default], low: 0.925}
remarks: >-
  With a covariate that differs between few centres, the regression test rejects a little too often. A study's report
  warns of it whenever a test allows for centres and has fewer than 20 degrees of freedom.
columns: [centres, allocation, frailty_on, times]
rows:
  - [8, within, margins, days]
  - [8, between, copula, months]
  - [15, within, copula, days]
  - [15, between, margins, months]
  - [30, within, margins, months]
  - [30, between, copula, days]
  - [100, within, copula, months]
  - [100, between, margins, days]
