title: The centre test
part: registries
description: >-
  800 patients in centres of log-normal size. Size is without a centre effect, and power is against a gamma frailty of
  variance 0.05. The uncorrected test leaves out the terms for tied times.
trial: registries.CentreTest
replicates: 2000
chunk: 2000
targets:
  - {measure: size, methods: [two-sided], where: {times: [months, quarters, years]}, low: 0.035, high: 0.065}
  - {measure: size, methods: [one-sided, two-sided], high: 0.075}
  - {measure: size, methods: [one-sided, two-sided], centres: 30, low: 0.03, high: 0.065}
quick:
  registry-centre-test_100_years: 1000
remarks: >-
  With 8 centres and the heaviest ties the two-sided test rejects too seldom. A study's report says that the test has
  little power whenever there are fewer than 10 centres.
columns: [centres, times]
rows:
  - [8, days]
  - [8, months]
  - [8, quarters]
  - [8, years]
  - [15, days]
  - [15, months]
  - [15, quarters]
  - [15, years]
  - [30, days]
  - [30, months]
  - [30, quarters]
  - [30, years]
  - [100, days]
  - [100, months]
  - [100, quarters]
  - [100, years]
