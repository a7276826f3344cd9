# 3,882 patients with multiple myeloma. Many came to the clinic long after diagnosis, and had to survive to get there.
# The data are under the LGPL (>= 2), from the R package survival.
title: Survival with myeloma, allowing for late referral
registry: Mayo Clinic (Kyle 1997), from the R package survival
time_origin: diagnosis
time_unit: years

data:
  path: myeloma.csv
  id: patient
  entry: days_to_referral # a patient is at risk only from here; without it, survival looks longer than it is
  time_unit: days

variables:
  era: {label: Year of diagnosis, column: year, bands: {cuts: [80], labels: [Before 1980, From 1980]}}

endpoints:
  death: {label: Death, time: days_followed, status: died, event: [1], censored: [0]}

analyses:
  overall:
    title: Outlook by time already survived
    method: estimate
    endpoint: death
    landmarks: [0, 1, 2, 5]
    quantiles: [0.5]
    horizons: [3]

  by_era:
    title: Survival by year of diagnosis
    method: compare
    endpoint: death
    group: era
    landmarks: [0, 2]
    quantiles: [0.5]
    horizons: [3]
    primary: {landmark: 2, horizon: 3} # what the summary leads with
