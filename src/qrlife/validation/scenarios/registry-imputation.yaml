title: Missing covariates, imputed and pooled
part: registries
description: >-
  800 patients in 30 unequal centres have an event or a competing one, and about 500 are at risk at the landmark of 18
  months. A normal marker, whose mean differs between the arms and between centres, has a log hazard ratio of 0.5. A stage
  of three levels follows the marker and has no effect. Each is missing for 20% of patients, but after an event in the
  second arm the marker is missing for 60% and the stage for 40%. Five data sets are imputed. With `cox` the arm is a
  covariate. With `compare` it is the group, standardised on the marker and the stage, and the arms are compared on the
  risk at 24 months and on the lower quartile. The estimate is the cause-specific log hazard ratio of the arms, and the
  bias of the imputed one should be under a fifth of that of complete cases.
trial: imputation.Imputation
replicates: 300
chunk: 300
targets:
  - {measure: size, methods: [three levels, test of quantiles], high: 0.065}
  - {measure: coverage, methods: [ratio of the arms, ratio of the number, risk difference, quantile difference], low: 0.93}
columns: [method, effect]
rows:
  - [cox, 0.4]
  - [compare, 0.0]
remarks: >-
  With 300 replicates, a rate has a Monte Carlo error of about 1 point. The test of three levels rejects far less often
  than it should.
