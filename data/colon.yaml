# 929 patients in a trial of adjuvant therapy for colon cancer.
# The data are under the LGPL (>= 2), from the R package survival.
title: Long-term survivors of colon cancer who are free of recurrence
registry: Moertel et al. 1990, from the R package survival
abstract: >-
  After surgery for colon cancer, patients were randomised to observation, or to a year of levamisole with or without
  fluorouracil (5-FU). This study follows those who were free of recurrence at the end of that year. Treatment affects who
  gets that far, so the randomisation does not protect these comparisons of the arms.
time_origin: randomisation
time_unit: years
cox_ties: efron

data: # there is no centre column, so patients are independent
  path: colon.csv
  id: patient
  time_unit: days

variables: # the first level is the reference
  treatment:
    label: Treatment
    levels: {Obs: Observation, Lev: Levamisole, Lev+5FU: Levamisole + 5-FU}
  over_four_nodes: {label: Positive nodes, levels: {0: Four or fewer, 1: More than four}}
  age: {label: Age, type: number, unit: years, per: 10}
  sex: {label: Sex, levels: {0: Female, 1: Male}}
  after_recurrence: {label: Recurrence, after: recurrence} # No until the recurrence, and Yes after it
  # The data give no certified cause of death, so deaths are told apart by whether the cancer had returned.
  kind_of_death: {label: Kind of death, column: recurred, levels: {1: After recurrence, 0: Without recurrence}}

endpoints:
  recurrence: {label: Recurrence, time: days_to_recurrence, status: recurred, event: [1], censored: [0]}
  death: {label: Death, time: days_followed, status: died, event: [1], censored: [0], terminal: true}
  late_recurrence: {label: Recurrence, first_of: {event: [recurrence], competing: [death]}}

analyses:
  survival:
    title: Survival and deaths of disease-free survivors
    method: compare
    endpoint: death
    free_of: [recurrence] # at each landmark; a later recurrence does not end follow-up
    group: treatment
    causes: kind_of_death
    landmarks: [1, 2]
    horizons: [5]
    primary: {landmark: 1, horizon: 5} # at the end of the year of treatment

  recurrence_factors:
    title: Risk factors for late recurrence
    method: cox # death competes, so Fine and Gray's ratios stand beside the cause-specific ones
    endpoint: late_recurrence
    covariates: [treatment, over_four_nodes, age, sex]
    landmarks: [1]

  death_factors:
    title: Risk factors for late death
    method: cox
    endpoint: death
    free_of: [recurrence]
    covariates: [over_four_nodes, treatment, age, sex] # page one shows the first
    periods: {over_four_nodes: [3]} # does the stage still matter after three more years?
    landmarks: [1]

  after_recurrence:
    title: Death after a late recurrence
    description: >-
      Recurrence lies on the way from the stage and the treatment to death. It therefore has a model of its own, in
      which the other ratios leave out any effect that acts through recurrence.
    method: cox
    endpoint: death
    free_of: [recurrence]
    covariates: [after_recurrence, over_four_nodes, treatment, age, sex]
    landmarks: [1]

  outlook:
    title: The life remaining to two kinds of survivor
    method: regression
    endpoint: death
    free_of: [recurrence]
    covariates: [treatment, over_four_nodes, age]
    landmarks: [1]
    quantiles: [0.15] # a low one, since most patients without recurrence outlive follow-up
    profiles: # the kinds of patient whose remaining time to give
      Few nodes, treated: {treatment: Lev+5FU, over_four_nodes: Four or fewer, age: 60}
      Many nodes, untreated: {treatment: Observation, over_four_nodes: More than four, age: 60}
