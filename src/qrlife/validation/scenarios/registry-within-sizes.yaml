title: Within small and unequal centres
part: registries
description: >-
  Two groups are compared within centres from time 0, at a horizon of 24 months. "Pairs" is 80 centres with one patient
  of each group, and "fours" is 40 centres with two. The other layouts have 100 pairs and five more centres: a large
  centre has 197 patients of the first group and 3 of the second, and an even centre has 40 of each. Power is against a
  hazard ratio of 1.5, which is also estimated in the pairs and the fours.
trial: hazard_ratios.UnequalCentres
replicates: 1000
chunk: 1000
targets:
  - {measure: size, methods: [test of risks], high: 0.075}
  - {measure: coverage, methods: [hazard ratio], low: 0.925}
remarks: >-
  A small centre's own mean takes up much of its variation, so a variance that ignores the centres' sizes is too small.
columns: [layout]
rows:
  - [pairs]
  - [fours]
  - [pairs and five large centres]
  - [pairs and five even centres]
