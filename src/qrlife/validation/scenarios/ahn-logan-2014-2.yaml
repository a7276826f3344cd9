# The report prints gamma = 0 for independence, which its text and its true quantiles show to be gamma = 1.
title: Ahn and Logan 2014, Table 2
part: published
description: >-
  Two groups with competing risks and a positive stable frailty, beside Jeong and Fine's test.
trial: ahn_logan.Frailty
replicates: 2000
chunk: 2000
printed_replicates: 5000
common: {groups: 2}
remarks: >-
  At gamma 0.5 the quantile is often not reached, which the report does not mention. Those replicates are counted
  apart.
disagreements:
  - columns: [size/jeong-fine, power/jeong-fine]
    cause: >-
      Jeong and Fine's test rejects less often than printed in the smallest samples, and agrees with 200 clusters. The
      report does not say how it estimated that test's variance. qrlife takes it at each group's own estimate, which
      must be reached. Taking it at each candidate time closed most of the gap in Table 2 and part of it in Table 5.
columns: [gamma, p, p_for_power, clusters, size/jeong-fine, size/published, power/jeong-fine, power/published]
rows:
  - [1, 0.5, [0.4, 0.6], 50, 0.020, 0.052, 0.095, 0.174]
  - [1, 0.5, [0.4, 0.6], 100, 0.014, 0.050, 0.155, 0.308]
  - [1, 0.5, [0.4, 0.6], 200, 0.018, 0.050, 0.362, 0.524]
  - [0.5, 0.27, [0.3, 0.8], 50, 0.034, 0.057, 0.056, 0.215]
  - [0.5, 0.27, [0.3, 0.8], 100, 0.008, 0.050, 0.110, 0.363]
  - [0.5, 0.27, [0.3, 0.8], 200, 0.004, 0.050, 0.317, 0.634]
