# No centres, no strata, the published inference and many events: none of this study's numbers may move.
title: A synthetic study with ample data
formats: [html]
time_unit: months
data: {path: patients.csv, time_unit: days}
variables:
  arm: {label: Arm, levels: {a: Standard, b: New}}
endpoints:
  death: {label: Death, time: days, status: died, event: [1], censored: [0]}
analyses:
  survival: {method: compare, endpoint: death, group: arm, inference: published, landmarks: [0, 3], quantiles: [0.25]}
