title: A synthetic study of unequal centres
formats: [html]
time_unit: months
data: {path: patients.csv, id: patient, cluster: centre, time_unit: days, missing: [-99]}
variables:
  arm: {label: Arm, levels: {a: Standard, b: New}}
  risk: {label: Risk, levels: [low, high]}
  age: {label: Age, type: number}
  age_group: {label: Age group, column: age, bands: [40, 55]}
endpoints:
  death: {label: Death, time: days, status: died, event: [1], censored: [0]}
  recurrence: {label: Relapse, time: [relapse_days, days], status: relapsed, event: [1], censored: [0]}
  relapse:
    label: Relapse
    first_of: {event: [recurrence], competing: [death]}
    competing_label: Death in remission
  left: {label: Failure of the left side, time: left_days, status: left_failed, event: [1], censored: [0]}
  right: {label: Failure of the right side, time: right_days, status: right_failed, event: [1], censored: [0]}
analyses:
  three_groups:
    method: compare
    endpoint: relapse
    group: age_group
    censoring_strata: [risk]
    comparators: [jeong-fine, lin-zhang-zhou]
    resamples: 100
    landmarks: [0, 6]
    quantiles: [0.25]
  adjusted:
    method: compare
    endpoint: relapse
    group: arm
    adjust: {age: 45, risk: low}
    link: logit
    correlation: exchangeable
    censoring_strata: [risk]
    landmarks: [6]
    quantiles: [0.25]
  after_relapse:
    method: semicompeting
    nonterminal: recurrence
    terminal: death
    group: arm
    covariates: [age, risk]
    event_free_to: [3, 6]
    landmarks: [2, 6]
    quantiles: [0.25]
  other_side:
    method: paired
    first: left
    second: right
    group: arm
    bandwidth: cross-validation
    failed_at: [4]
    landmarks: [2, 6]
    quantiles: [0.5]
