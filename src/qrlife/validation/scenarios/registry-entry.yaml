title: Delayed entry
part: registries
description: >-
  Of 800 patients in 30 centres, seven in ten of the last group enter late, evenly over 18 months, and two in ten of
  the others over 6 months. Those whose follow-up ends first are never seen. The landmarks are 0 (start) and 3 months.
  Power and coverage are taken at a hazard ratio of 1.5 in the last group, whose quantile is the one covered.
trial: fair.DelayedEntry
replicates: 2000
chunk: 1000
common: {centres: 30}
targets:
  - {measure: size, methods: [restarted], low: 0.035, high: 0.065}
  - {measure: coverage, methods: [risk difference, quantile], low: 0.93}
remarks: >-
  The test rejects a little too seldom in one cell, by less than the Monte Carlo error of that rate.
quick:
  registry-entry_2_true_months: 200
columns: [groups, competing, times]
rows:
  - [2, false, days]
  - [2, true, months]
  - [3, true, days]
  - [4, false, months]
