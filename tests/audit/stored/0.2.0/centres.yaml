title: A synthetic study of very unequal centres, whose curves cross
formats: [html]
time_unit: months
data: {path: registry.csv, id: patient, cluster: centre, time_unit: days}
variables:
  arm: {label: Arm, levels: {a: Standard, b: New}}
  policy: {label: Policy of the centre, levels: {a: Watchful, b: Active}}
  stage: {label: Stage, levels: [early, middle, late]}
  risk: {label: Risk, levels: [low, high]}
  age: {label: Age, type: number, unit: years, per: 10}
  # The first level is empty.
  age_group: {label: Age group, column: age, bands: {cuts: [18, 50, 68], labels: [Child, Young, Middle, Old]}}
endpoints:
  death: {label: Death, time: days, status: died, event: [1], censored: [0]}
  recurrence: {label: Relapse, time: relapse_days, status: relapsed, event: [1], censored: [0]}
  relapse: {label: Relapse, first_of: {event: [recurrence], competing: [death], ties: competing}}
analyses:
  # In one of the subgroups an arm has no events.
  crossing:
    method: compare
    endpoint: death
    group: arm
    landmarks: [3]
    quantiles: [0.25]
    horizons: [18]
    primary: {landmark: 3, horizon: 18}
    subgroups: [stage, risk]
  three_groups:
    method: compare
    endpoint: relapse
    group: age_group
    censoring_strata: [risk]
    landmarks: [3]
    quantiles: [0.25]
    horizons: [12]
  adjusted:
    method: compare
    endpoint: relapse
    group: arm
    adjust: {age: 60}
    link: logit
    landmarks: [3]
    quantiles: [0.25]
    horizons: [12]
  within_centres:
    method: compare
    endpoint: death
    group: arm
    inference: within-centres
    landmarks: [6]
    quantiles: [0.25]
    horizons: [12]
  by_centre:
    method: compare
    endpoint: death
    group: policy
    standardise: [age, risk]
    weights: overlap
    restart: true
    landmarks: [6]
    quantiles: [0.25]
    primary: {landmark: 6, quantile: 0.25}
