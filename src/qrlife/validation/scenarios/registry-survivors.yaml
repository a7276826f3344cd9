title: Patients free of an event, causes, and further weights
part: registries
description: >-
  Two groups have the same outlook once the option has been applied. For "free of", 1,600 patients are drawn, and those at
  high risk, who are commoner in one group, relapse before the landmark. Their deaths have a common cause (80%) and a rare
  one. For "to a group" and "own weights", 800 patients lie one standard deviation apart in a covariate whose log hazard
  ratio is 0.8, and the own weights are the true inverse propensities. For "centre", each centre has its own mix of the
  groups, and its own log hazard ratio between them, with mean 0 and standard deviation 0.28. The test is that of the
  medians. Coverage is that of the difference in risk at 24 months, or of a cause's cumulative incidence in one group.
trial: survivors.Survivors
replicates: 1000
chunk: 500
targets:
  - {measure: size, methods: [free of, to a group, own weights, centre], low: 0.035, high: 0.065}
  - {measure: coverage, methods: [free of, to a group, own weights, centre, common cause, rare cause], low: 0.93}
columns: [centres]
rows:
  - [15]
  - [30]
  - [100]
