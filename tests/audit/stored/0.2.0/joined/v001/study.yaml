title: A synthetic study of two tables, without centres
formats: [html]
time_unit: months
data:
  path: registry.csv
  id: patient
  time_unit: days
  row_names: false
  time_zone: Europe/Berlin
  partial_dates: middle
  join:
    - {path: complications.csv, id: subject, where: {kind: GVHD}, prefix: gvhd_}
population: {path: life-table.csv, age: age, completed_years: true, date: started, sex: sex}
variables:
  arm: {label: Arm, levels: {a: Standard, b: New}}
  risk: {label: Risk, levels: [low, high], unknown: Not known}
  age: {label: Age, type: number, unit: years, per: 10}
  earlier_gvhd: {label: GVHD by the landmark, had: gvhd}
endpoints:
  death: {label: Death, time: {from: started, event_on: died_on, to: last_seen}}
  yearly: {label: Death in whole years, time: whole_years, status: died, event: [1], other_codes: censored}
  gvhd: {label: GVHD, time: gvhd_days, status: gvhd_seen, event: [1], censored: [0]}
  relapse:
    label: Relapse
    time: relapse_days
    status: cause
    event: [1]
    competing: {2: Death from infection, 3: Other death}
    censored: [0]
analyses:
  # Some patients' status is unknown from the first landmark on, and others' from the third.
  after_gvhd:
    method: compare
    endpoint: death
    group: earlier_gvhd
    landmarks: [3, 4, 6]
    horizons: [12]
  standardised:
    method: compare
    endpoint: relapse
    group: arm
    standardise: [age]
    weights: population
    landmarks: [0]
    quantiles: [0.25]
    horizons: [12]
  # The times are heavily tied too.
  no_events:
    method: compare
    endpoint: yearly
    group: arm
    include: [{label: Early disease, column: stage, values: [early]}]
    exclude: [{label: Over 80, column: age, above: 80}]
    landmarks: [0]
    horizons: [24]
  profiles:
    method: regression
    endpoint: relapse
    covariates: [age, arm]
    censoring_strata: [arm]
    profiles: {Young: {age: 40, arm: Standard}, Old: {age: 75, arm: New}}
    landmarks: [3]
    quantiles: [0.25]
  against_population:
    method: population
    endpoint: death
    group: arm
    landmarks: [6]
    quantiles: [0.1]
    horizons: [24]
