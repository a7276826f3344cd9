# 929 patients in a trial of adjuvant therapy for colon cancer.
# The data are under the LGPL (>= 2), from the R package survival.
title: Life remaining to colon cancer patients free of recurrence
registry: Moertel et al. 1990, from the R package survival
time_origin: randomisation
time_unit: years

data: # there is no centre column, so patients are independent
  path: colon.csv
  id: patient
  time_unit: days

variables: # the first level is the reference
  treatment:
    label: Treatment
    levels: {Obs: Observation, Lev: Levamisole, Lev+5FU: Levamisole and fluorouracil}
  over_four_nodes: {label: Positive nodes, levels: {0: Four or fewer, 1: More than four}}
  age: {label: Age, type: number, unit: years, per: 10}

endpoints:
  recurrence: {label: Recurrence, time: days_to_recurrence, status: recurred, event: [1], censored: [0]}
  death: {label: Death, time: days_followed, status: died, event: [1], censored: [0]}

analyses:
  by_arm:
    title: Life remaining without recurrence, by treatment
    method: semicompeting # death prevents recurrence, but recurrence does not prevent death
    nonterminal: recurrence
    terminal: death
    group: treatment
    covariates: [treatment, over_four_nodes, age]
    event_free_to: [0.5, 1] # each is paired with the landmarks at or after it
    landmarks: [0.5, 1, 1.5]
    quantiles: [0.15] # a low one, since most patients without recurrence outlive follow-up
    primary: {event_free_to: 1, landmark: 1, quantile: 0.15} # at the end of the year of treatment

  risk_factors:
    title: What changes the life remaining
    method: regression
    endpoint: death
    covariates: [treatment, over_four_nodes, age]
    landmarks: [0, 1, 2]
    quantiles: [0.15]
    profiles: # the kinds of patient whose remaining time to give
      Few nodes, treated: {treatment: Lev+5FU, over_four_nodes: Four or fewer, age: 60}
      Many nodes, untreated: {treatment: Observation, over_four_nodes: More than four, age: 60}
