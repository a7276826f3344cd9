title: A synthetic study of the other methods
formats: [html]
time_unit: months
data: {path: patients.csv, id: patient, cluster: centre, time_unit: days, missing: [-99]}
variables:
  age: {label: Age, type: number}
endpoints:
  death: {label: Death, time: days, status: died, event: [1], censored: [0]}
  recurrence: {label: Relapse, time: [relapse_days, days], status: relapsed, event: [1], censored: [0]}
  left: {label: Failure of the left side, time: left_days, status: left_failed, event: [1], censored: [0]}
  right: {label: Failure of the right side, time: right_days, status: right_failed, event: [1], censored: [0]}
analyses:
  described: {method: estimate, endpoint: death, landmarks: [6], quantiles: [0.25], horizons: [12]}
  against_reference: {method: one-sample, endpoint: death, reference_value: 9, adjust: {age: 45}, landmarks: [6], quantiles: [0.25]}
  after_relapse:
    method: semicompeting
    nonterminal: recurrence
    terminal: death
    covariates: [age]
    equation: events
    profiles: {Young: {age: 30}}
    event_free_to: [3]
    landmarks: [6]
    quantiles: [0.25]
    primary: {landmark: 6, quantile: 0.25, event_free_to: 3}
  other_side:
    method: paired
    first: left
    second: right
    failed_at: [4]
    landmarks: [6]
    quantiles: [0.5]
    primary: {landmark: 6, quantile: 0.5, failed_at: 4}
