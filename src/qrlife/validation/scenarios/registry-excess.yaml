title: Excess mortality by period, and its regression
part: registries
description: >-
  2,000 patients aged 45 to 80 die at the rates of a synthetic life table, and at an excess rate of 0.15 a year up to 3
  years, 0.06 up to 6 years, and 0 after that. A normal covariate has an excess hazard ratio of 1.5. A group, whose share
  differs between centres, and a variable of three levels have none. In centres of log-normal size, the normal scores of
  the times to an excess death have a correlation of 0.08. The landmark is 1 year, and periods are cut 2 and 5 years
  after it. Patients are followed for 3 to 15 years. With a window, they are diagnosed over ten years and only five
  calendar years of follow-up count; net survival is then taken 3 years after the landmark.
trial: excess_mortality.ExcessByPeriod
replicates: 1000
chunk: 1000
targets:
  - {measure: size, methods: [two groups, three levels], low: 0.035, high: 0.065}
  - {measure: coverage, methods: [excess hazard ratio, mortality ratio, excess rate, net survival], low: 0.93}
remarks: >-
  With 15 or 30 unequal centres, the tests of the regression can reject less often than they should. They take the
  degrees of freedom of the level that has the fewest.
columns: [centres, window]
rows:
  - [0, false]
  - [15, false]
  - [30, false]
  - [100, false]
  - [15, true]
  - [100, true]
