title: Ahn and Logan 2014, Table 5
part: published
description: >-
  Two groups with a normal copula, beside Jeong and Fine's test.
trial: ahn_logan.Copula
replicates: 2000
chunk: 2000
printed_replicates: 5000
quick:
  ahn-logan-2014-5_EG_0.5_100: 1000
disagreements:
  - columns: [size/jeong-fine, power/jeong-fine]
    cause: >-
      Jeong and Fine's test rejects less often than printed in the smallest samples, and agrees with 200 clusters. The
      report does not say how it estimated that test's variance. qrlife takes it at each group's own estimate, which
      must be reached. Taking it at each candidate time closed most of the gap in Table 2 and part of it in Table 5.
  - columns: [power/published]
    cause: >-
      For the power with unlike margins (EG), the report does not say which margin has the longer median. It is the
      Gompertz here. With the exponential, both flagged cells came within chance of print.
columns: [margins, rho, clusters, size/jeong-fine, size/published, power/jeong-fine, power/published]
rows:
  - [EE, 0, 50, 0.019, 0.058, 0.094, 0.164]
  - [EE, 0, 100, 0.017, 0.046, 0.171, 0.268]
  - [EE, 0, 200, 0.021, 0.050, 0.343, 0.454]
  - [EE, 0.5, 50, 0.010, 0.061, 0.074, 0.182]
  - [EE, 0.5, 100, 0.010, 0.050, 0.154, 0.299]
  - [EE, 0.5, 200, 0.011, 0.052, 0.337, 0.520]
  - [GG, 0, 50, 0.021, 0.057, 0.179, 0.273]
  - [GG, 0, 100, 0.019, 0.046, 0.352, 0.458]
  - [GG, 0, 200, 0.021, 0.050, 0.662, 0.746]
  - [GG, 0.5, 50, 0.014, 0.047, 0.156, 0.303]
  - [GG, 0.5, 100, 0.010, 0.055, 0.339, 0.514]
  - [GG, 0.5, 200, 0.014, 0.047, 0.678, 0.807]
  - [EG, 0, 50, 0.021, 0.055, 0.123, 0.211]
  - [EG, 0, 100, 0.017, 0.048, 0.224, 0.350]
  - [EG, 0, 200, 0.021, 0.051, 0.466, 0.590]
  - [EG, 0.5, 50, 0.012, 0.062, 0.102, 0.234]
  - [EG, 0.5, 100, 0.011, 0.052, 0.211, 0.399]
  - [EG, 0.5, 200, 0.012, 0.048, 0.461, 0.659]
