# 5,971 patients with colorectal cancer, and the life table of their country.
# Both are under the GPL, from the R package relsurv.
title: Survivors of colorectal cancer beside the general population
registry: The Cancer Registry of Slovenia, from the R package relsurv
time_origin: diagnosis
time_unit: years

data:
  path: colorectal.csv
  id: patient
  time_unit: days

population: # the life table, and the columns that place each patient in it at diagnosis
  path: slovenia-life-table.csv
  age: age
  sex: sex # a variable whose labels are the table's sexes
  date: diagnosed

variables:
  sex: {label: Sex, levels: {1: Male, 2: Female}}
  age: {label: Age, type: number, unit: years}
  site: {label: Site, levels: {colon: Colon, rectum: Rectum}}

endpoints:
  death: {label: Death, time: days_followed, status: died, event: [1], censored: [0]}

analyses:
  by_site:
    title: Outlook by years already survived
    method: population
    endpoint: death
    group: site
    landmarks: [0, 1, 3, 5, 8]
    quantiles: [0.25]
    horizons: [5]
    primary: {landmark: 5, horizon: 5} # five years on, is the outlook that of anyone of that age?
