title: A synthetic study
formats: [html]
time_unit: months
data: {path: extract.csv, id: patient, cluster: centre, time_unit: days}
variables:
  arm: {label: Arm, levels: {a: Standard, b: New}}
endpoints:
  death: {label: Death, time: days, status: died, event: [1], censored: [0]}
analyses:
  survival: {method: compare, endpoint: death, group: arm, landmarks: [3], quantiles: [0.5]}
