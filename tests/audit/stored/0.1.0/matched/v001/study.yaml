format: 1
title: A synthetic study of matched sets
authors: [A. Author, B. Author]
registry: A synthetic registry
abstract: Every patient in this study is synthetic.
data_lock: 2020-06-30
confidence: 0.9
seed: 7
formats: [html, pdf, docx]
paper: letter
text: {background: text/background.md, discussion: text/discussion.md}
templates: templates
time_unit: years
data:
  path: patients.csv
  id: patient
  cluster: set
  time_unit: days
  missing: {age: [-99], "*": ["?"]}
cohort:
  include:
    - {label: Adults, column: age, min: 20}
    - {column: age, above: 0, below: 90}
    - {label: Started in 2015 to 2021, column: started, min: 2015-02-01, max: 2021-12-31}
  exclude:
    - {label: Second transplant, column: transplant, values: [2]}
  impossible_rows: exclude
  start_date: started
  censor_at_data_lock: true
variables:
  donor:
    label: Donor
    levels: {1: Sibling, 2: Matched, 3: Mismatched}
    merge: {Unrelated: [2, 3]}
  age_group:
    label: Age group
    column: age
    bands: {cuts: [50], labels: [Up to 50, Over 50], closed: right}
endpoints:
  death:
    label: Death
    time: {from: started, to: [died_on, last_seen]}
    status: died
    event: [1]
    censored: [0]
    terminal: true
  gvhd: {label: GVHD, time: gvhd_days, status: cause, event: [1], competing: [2, 3], censored: [0]}
analyses:
  survival:
    <<: &cell {landmarks: 0.5, quantiles: 0.25}
    title: Survival by donor
    description: The sets are matched in threes.
    method: compare
    endpoint: death
    group: donor
    adjust: {age_group: Up to 50}
    link: identity
    correlation: unstructured
    position: place
    inference: published
  against_reference:
    <<: *cell
    method: one-sample
    endpoint: gvhd
    quantiles: 0.1
    reference_value: 0.75
    inference: independent
    censoring_strata: [age_group]
