# Patients with lung adenocarcinoma from the 33 sites that sent their tumours to The Cancer Genome Atlas.
# The data are under the GPL (>= 3), from the R package UCSCXenaShiny. See SOURCES.md.
title: The outlook of one-year survivors of lung adenocarcinoma
registry: The Cancer Genome Atlas (Liu et al. 2018)
time_origin: diagnosis
time_unit: months # of the landmarks and of every result

data:
  path: tcga.csv
  id: patient
  cluster: site
  time_unit: days # of the time columns
  missing: {stage: ["[Discrepancy]"]}

cohort:
  include: # Metastatic disease is treated with another aim, so it is a different question.
    - label: Stage I to III
      column: stage
      values: [Stage I, Stage IA, Stage IB, Stage II, Stage IIA, Stage IIB, Stage IIIA, Stage IIIB]

variables: # the first level is the reference
  stage:
    label: Stage
    levels:
      Stage I: Stage I
      Stage IA: Stage I
      Stage IB: Stage I
      Stage II: Stage II
      Stage IIA: Stage II
      Stage IIB: Stage II
      Stage IIIA: Stage III
      Stage IIIB: Stage III
  age: {label: Age, type: number, unit: years, per: 10}
  sex: {label: Sex, levels: {FEMALE: Women, MALE: Men}}
  early_progression: {label: Progression, had: progression} # by each landmark, so nothing is taken from the future

endpoints: # a label names the event, because the report's sentences are built on it
  death: {label: Death, time: days_followed, status: died, event: [1], censored: [0]}
  # The source counts a new tumour event as progression, and also a death with tumour that had no such event before it.
  progression: {label: Progression, time: days_to_progression, status: progressed, event: [1], censored: [0]}

# Every question is asked at the visit one year after diagnosis, when the first treatment is over. Few patients were
# followed beyond four years, so the plan looks two years ahead, and at the first quartile in place of the median.
analyses:
  stage:
    title: Survival by stage
    method: compare
    endpoint: death
    group: stage
    standardise: [age, sex]
    landmarks: [0, 12]
    horizons: [24]
    primary: {landmark: 12, horizon: 24}

  remaining_time: # Ahn and Logan's test, from pseudo-values and a GEE that allows for the sites
    title: Remaining life by stage
    method: compare
    endpoint: death
    group: stage
    landmarks: [0, 12]
    quantiles: [0.25]
    primary: {landmark: 12, quantile: 0.25}

  early_progression:
    title: Survival after progression in the first year
    method: compare
    endpoint: death
    group: early_progression
    standardise: [stage, age, sex]
    landmarks: [12]
    horizons: [24]

  without_progression:
    title: Remaining life of patients without progression
    method: semicompeting
    nonterminal: progression
    terminal: death
    covariates: [stage, age]
    event_free_to: [12]
    landmarks: [12]
    quantiles: [0.25]
