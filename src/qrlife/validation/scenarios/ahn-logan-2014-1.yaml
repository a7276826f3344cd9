# The report prints gamma = 0 for independence, which its text and its true quantiles show to be gamma = 1.
title: Ahn and Logan 2014, Table 1
part: published
description: >-
  Four groups with competing risks and a positive stable frailty; gamma 1 is independence.
trial: ahn_logan.Frailty
replicates: 2000
chunk: 2000
printed_replicates: 5000
common: {groups: 4}
columns: [gamma, p, clusters, size/published]
rows:
  - [1, 0.5, 100, 0.058]
  - [1, 0.5, 200, 0.052]
  - [1, 0.5, 400, 0.051]
  - [0.5, 0.27, 100, 0.072]
  - [0.5, 0.27, 200, 0.059]
  - [0.5, 0.27, 400, 0.056]
