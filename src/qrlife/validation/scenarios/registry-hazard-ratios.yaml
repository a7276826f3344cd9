title: Hazard ratios with unequal follow-up or tied times
part: registries
description: >-
  Two groups are drawn evenly within 30 centres. Where events compete, the groups have the same hazards, the second is
  censored five times as fast, and Fine and Gray's ratio is taken from 3 months. In the other rows the second group has
  1.5 times the hazard, there is no frailty, and the Cox ratio is taken from time 0 with each method for ties.
trial: hazard_ratios.TiesAndFollowUp
replicates: 1000
chunk: 1000
targets:
  - {measure: coverage, methods: [fine-gray, efron], low: 0.925}
  - {measure: coverage, methods: [breslow], where: {times: [months]}, low: 0.925}
remarks: >-
  With times in whole years, Breslow's method pulls the ratio towards 1, and more patients make its interval miss more
  often. Those cells have no target. A study's report warns of such ties, and names Efron's method as the remedy.
columns: [times, patients, competing]
rows:
  - [days, 800, true]
  - [months, 3000, true]
  - [months, 3000, false]
  - [years, 800, false]
  - [years, 3000, false]
