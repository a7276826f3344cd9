title: Wu 2014, Tables 3.3 and 3.4, by weighting the events
part: published
description: >-
  The same scenarios with the default equation, which the dissertation does not have. The table of the same name gives
  the published equation's results.
trial: regression.Dissertation
replicates: 1000
chunk: 1000
targets:
  - {measure: size, methods: [events], low: 0.03, high: 0.065}
remarks: >-
  With few events among those at risk the test rejects a little too seldom.
columns: [theta, censored]
rows:
  - [0.25, true]
  - [0.5, true]
  - [1, true]
  - [0.25, false]
  - [0.5, false]
  - [1, false]
