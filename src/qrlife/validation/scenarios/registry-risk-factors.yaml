title: Models of risk factors
part: registries
description: >-
  There are 800 patients and a landmark at 3 months. A normal copula joins the outcomes within a centre. The Cox model has
  a variable of three levels whose mix differs between centres, a variable that is the same within each centre, and an
  interaction, none of which has an effect. It also has a number (ratio 1.3), a covariate that switches on after an event
  (ratio 2), and one whose ratio is 2 for 12 months and then 1. Fine and Gray's model has the variable of three levels,
  and a covariate whose ratio is 1.5 in both periods. Its coverage is that of the second period.
trial: risk_factors.RiskFactors
replicates: 1000
chunk: 500
targets:
  - {measure: size, methods: [three levels, between centres, interaction, fine-gray, same in periods], low: 0.035, high: 0.065}
  - {measure: coverage, methods: [number, after, first period, second period, fine-gray], low: 0.93}
remarks: >-
  The test of three levels takes the degrees of freedom of the level that has the fewest effective centres. With few
  centres it therefore rejects too seldom, and a study's report warns of that.
columns: [centres]
rows:
  - [15]
  - [30]
  - [100]
