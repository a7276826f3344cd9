title: A synthetic study with delayed entry and a shareable copy
formats: [html]
time_unit: months
time_origin: diagnosis
report_date: 2024-03-01
templates: templates
disclosure: {redact_up_to: 7, round_to: 5}
data: {path: repeated.csv, id: patient, repeated_rows: collapse, cluster: centre, entry: entry_days, time_unit: days}
variables:
  arm: {label: Arm, levels: {a: Standard, b: New}}
endpoints:
  death: {label: Death, time: days, status: died, event: [1], censored: [0]}
analyses:
  survival:
    method: compare
    endpoint: death
    group: arm
    landmarks: [6]
    quantiles: [0.25]
    horizons: [12]
    primary: {landmark: 6, horizon: 12}
