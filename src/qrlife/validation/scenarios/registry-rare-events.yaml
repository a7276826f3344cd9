title: Rare events
part: registries
description: >-
  Two groups are compared on the risk within 24 months of a landmark at 3 months. The first group's risk is given in
  each row, and it expects one to four events. The second group has the same hazard, or eight times that hazard.
trial: risks.RareEvents
replicates: 1000
chunk: 1000
targets:
  - {measure: size, methods: [test of risks], high: 0.075}
  - {measure: coverage, methods: [first risk, second risk, risk difference], low: 0.925}
remarks: >-
  With so few events an interval can take only a few values, so its coverage cannot be close to 95% at every risk.
columns: [centres, patients, allocation, risk]
rows:
  - [15, 200, within, 0.02]
  - [30, 800, within, 0.003]
  - [30, 800, within, 0.01]
  - [30, 800, between, 0.005]
