# 6,805 patients who began haemodialysis in the 67 federally funded clinics of Rio de Janeiro State.
# The data are under the GPL (>= 2), from the R package RcmdrPlugin.survival. See SOURCES.md.
title: First-year mortality in the dialysis clinics of Rio de Janeiro
registry: Haemodialysis in Rio de Janeiro State (Sá Carvalho et al. 2003)
abstract: >-
  This report compares the deaths in each clinic with those expected from its patients’ age and kidney disease, to show
  where a review should begin. The data hold no other illness and no measure of how sick a patient was on arrival, so a
  clinic that takes the sickest patients can be flagged for that alone.
time_origin: the start of dialysis
time_unit: months

data: {path: dialysis.csv, id: patient, cluster: clinic}

cohort:
  include: # The data end in month 45. With later starters, no clinic's follow-up could be complete.
    - {label: Began at least a year before the data end, column: month_started, max: 33}

variables: # the first level is the reference
  age: {label: Age, type: number, unit: years, per: 10}
  disease:
    label: Cause of kidney failure
    levels: {hypert: Hypertension, diabetes: Diabetes, renal: Renal disease, congen: Congenital, other: Other}

endpoints:
  death: {label: Death, time: months_followed, status: died, event: [1], censored: [0]}

analyses:
  first_year:
    title: Deaths in the first year, by clinic
    method: centres
    endpoint: death
    covariates: [age, disease] # the case mix
    landmarks: [0]
    horizons: [12]
    # The clinics are numbered, and the key is written beside the versions. For their ids, add `name_centres: true`.
