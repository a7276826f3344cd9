# 228 patients with advanced lung cancer in 18 institutions.
# The data are under the LGPL (>= 2), from the R package survival.
title: Residual life in advanced lung cancer
registry: North Central Cancer Treatment Group (Loprinzi et al. 1994), from the R package survival
time_origin: enrolment
time_unit: days

data:
  path: lung.csv
  id: patient
  cluster: institution

variables: # the first level is the reference
  sex: {label: Sex, levels: {1: Male, 2: Female}}
  age: {label: Age, type: number, unit: years}
  karnofsky: {label: Karnofsky score, type: number}

endpoints: # in this extract 1 is alive and 2 is dead
  death: {label: Death, time: days_followed, status: status, event: [2], censored: [1]}

analyses:
  by_sex:
    title: Survival by sex
    method: compare
    endpoint: death
    group: sex
    landmarks: [0, 180, 365]
    quantiles: [0.25, 0.5]
    primary: {landmark: 180, quantile: 0.5} # the median outlook after half a year

  by_sex_adjusted:
    title: Survival by sex, adjusted for age and Karnofsky score
    method: compare
    endpoint: death
    group: sex
    adjust: {age: 65, karnofsky: 80} # the covariates, and the profile at which the sexes are compared
    landmarks: [90]
    quantiles: [0.25, 0.5]

  against_300_days:
    title: Median residual life against 300 days
    method: one-sample
    endpoint: death
    reference_value: 300 # chosen to illustrate the test; it is not a published benchmark
    landmarks: [90]
    quantiles: [0.5]
