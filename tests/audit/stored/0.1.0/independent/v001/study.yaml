title: A synthetic study without centres
formats: [html]
confidence: 0.99
time_unit: weeks
data: {path: patients.csv, time_unit: days}
variables:
  arm: {label: Arm, levels: {a: Standard, b: New}}
  risk: {label: Risk, levels: [low, high]}
endpoints:
  death: {label: Death, time: days, status: died, event: [1], censored: [0]}
  recurrence: {label: Relapse, time: [relapse_days, days], status: relapsed, event: [1], censored: [0]}
  disease_free: {label: Relapse or death, first_of: {event: [recurrence, death]}}
  left: {label: Failure of the left side, time: left_days, status: left_failed, event: [1], censored: [0]}
  right: {label: Failure of the right side, time: right_days, status: right_failed, event: [1], censored: [0]}
analyses:
  two_groups:
    method: compare
    endpoint: disease_free
    group: arm
    inference: small-sample
    correlation: independence
    censoring_strata: [risk]
    comparators: [jeong-fine, lin-zhang-zhou]
    landmarks: [26]
    quantiles: [0.25, 0.5]
  other_side:
    method: paired
    first: left
    second: right
    estimator: van-der-laan
    bandwidth: rule
    interval: bootstrap
    resamples: 100
    failed_at: [20]
    landmarks: [26]
    quantiles: [0.5]
