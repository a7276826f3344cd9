# 418 patients with primary biliary cholangitis. A quarter were followed outside the trial, and lack some measurements.
# The data are under the LGPL (>= 2), from the R package survival.
title: Survival with primary biliary cholangitis, with missing covariates imputed
registry: Mayo Clinic, 1974 to 1984 (Therneau and Grambsch 2000), from the R package survival
time_origin: registration
time_unit: years
cox_ties: efron

data:
  path: pbc.csv
  id: patient
  time_unit: days

imputation: # without this, a patient who lacks a covariate is left out
  datasets: 40 # at least the percentage of patients with a missing value
  auxiliary: [bilirubin, stage] # these only help to predict the missing values

variables: # the first level is the reference
  edema: {label: Oedema, levels: {0: Absent, 0.5: Present, 1: Present}}
  age: {label: Age, type: number, unit: years, per: 10}
  albumin: {label: Albumin, type: number, unit: g/dL}
  enlarged_liver: {label: Enlarged liver, levels: {0: "No", 1: "Yes"}}
  copper: {label: Urine copper, type: number, unit: µg/day, per: 50}
  bilirubin: {label: Bilirubin, type: number, unit: mg/dL}
  stage: {label: Histological stage, levels: {1: I or II, 2: I or II, 3: III, 4: IV}}

endpoints: # in this extract 1 is a transplant and 2 is death
  failure: {label: Death or transplant, time: days_followed, status: status, event: [1, 2], censored: [0]}

analyses:
  by_edema:
    title: Survival without a transplant, by oedema
    method: compare
    endpoint: failure
    group: edema
    standardise: [age, albumin, enlarged_liver, copper]
    landmarks: [1]
    horizons: [4]

  risk_factors:
    title: Risk factors after the first year
    method: cox
    endpoint: failure
    covariates: [enlarged_liver, copper, edema, albumin, age]
    landmarks: [1]
