# 5,971 patients with colorectal cancer, and the life table of their country.
# Both are under the GPL, from the R package relsurv.
title: Survivors of colorectal cancer beside the general population
registry: The Cancer Registry of Slovenia, from the R package relsurv
abstract: >-
  Survivors of colorectal cancer ask when their outlook becomes that of anyone their age. This study follows patients
  diagnosed in Slovenia in 1994 to 2000 beside the national life table. It estimates net survival by the years already
  survived, how long the excess of deaths lasts at each stage, and which patients have the greatest excess.
time_origin: diagnosis
time_unit: years

data:
  path: colorectal.csv
  id: patient
  time_unit: days

# For a period analysis, which counts only recent follow-up, add:
# cohort: {window: {from: 1999-01-01, to: 2002-12-31}}

population: # the life table, and the columns that place each patient in it at diagnosis
  path: slovenia-life-table.csv
  age: age
  sex: sex # a variable whose labels are the table's sexes
  date: diagnosed

variables: # the first level is the reference
  sex: {label: Sex, levels: {1: Male, 2: Female}}
  age: {label: Age, type: number, unit: years, per: 10}
  site: {label: Site, levels: {colon: Colon, rectum: Rectum}}
  stage: {label: Stage, levels: {1: Localised, 2: Regional, 3: Distant, 99: Unknown}}

endpoints:
  death: {label: Death, time: days_followed, status: died, event: [1], censored: [0]}

analyses:
  by_site:
    title: Outlook by years already survived
    method: population
    endpoint: death
    group: site
    landmarks: [0, 1, 3, 5]
    quantiles: [0.25]
    horizons: [5]
    primary: {landmark: 5, horizon: 5} # five years on, is the outlook that of anyone of that age?

  by_stage:
    title: How long the excess of deaths lasts
    method: population
    endpoint: death
    group: stage
    landmarks: [1]
    horizons: [5]
    periods: [2, 4, 7] # years after the landmark; the last period has no end

  risk_factors:
    title: Which survivors have the greatest excess
    method: population
    endpoint: death
    group: site
    covariates: [stage, age, sex] # a regression of the excess hazard on the group and these
    landmarks: [1]
    horizons: [5]
    periods: [2, 4, 7] # the baseline excess hazard is constant within each
