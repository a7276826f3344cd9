title: Ahn and Logan 2016, Table 3
part: published
description: >-
  Competing risks with covariates: the one-sample test and three groups; psi 1 is independence.
trial: ahn_logan.Adjusted
replicates: 2000
chunk: 1000
printed_replicates: 5000
common: {competing: true}
quick:
  ahn-logan-2016-3_3_0.5_100: 400
disagreements:
  - columns: [size/independent logit, size/published logit]
    cause: >-
      With 50 clusters the logit fit has no solution in some replicates, and qrlife then gives no test. Counting those
      as rejections reproduces the printed one-sample rates, and overshoots those for three groups, so the article
      probably kept whatever its fit returned.
  - columns: [size/independent]
    cause: >-
      The printed 0.0007 is probably a misprint for 0.007: 5,000 replicates cannot give it, and its neighbours are
      near 0.006.
columns: [groups, psi, clusters, size/independent, size/published, size/independent logit, size/published logit]
rows:
  - [1, 1, 50, 0.0560, 0.0650, 0.0914, 0.0970]
  - [1, 1, 100, 0.0544, 0.0580, 0.0658, 0.0680]
  - [1, 1, 200, 0.0522, 0.0588, 0.0586, 0.0590]
  - [1, 1, 400, 0.0460, 0.0476, 0.0462, 0.0488]
  - [1, 0.5, 50, 0.0936, 0.0724, 0.1374, 0.1286]
  - [1, 0.5, 100, 0.0898, 0.0640, 0.0930, 0.0772]
  - [1, 0.5, 200, 0.0856, 0.0568, 0.0816, 0.0612]
  - [1, 0.5, 400, 0.0872, 0.0522, 0.0782, 0.0514]
  - [1, 0.25, 50, 0.1246, 0.0836, 0.1638, 0.1406]
  - [1, 0.25, 100, 0.1092, 0.0622, 0.1068, 0.0750]
  - [1, 0.25, 200, 0.1042, 0.0556, 0.0958, 0.0598]
  - [1, 0.25, 400, 0.1082, 0.0540, 0.0952, 0.0534]
  - [3, 1, 50, 0.0652, 0.0816, 0.0684, 0.092]
  - [3, 1, 100, 0.0566, 0.0620, 0.0582, 0.0644]
  - [3, 1, 200, 0.0532, 0.0550, 0.0520, 0.0572]
  - [3, 1, 400, 0.0514, 0.0536, 0.0496, 0.0506]
  - [3, 0.5, 50, 0.0226, 0.0664, 0.0584, 0.0978]
  - [3, 0.5, 100, 0.0222, 0.0626, 0.0314, 0.0678]
  - [3, 0.5, 200, 0.0220, 0.0572, 0.0288, 0.0578]
  - [3, 0.5, 400, 0.0190, 0.0542, 0.0256, 0.0522]
  - [3, 0.25, 50, 0.0007, 0.0553, 0.0555, 0.0975]
  - [3, 0.25, 100, 0.0064, 0.0544, 0.0142, 0.0538]
  - [3, 0.25, 200, 0.0046, 0.0498, 0.0086, 0.0486]
  - [3, 0.25, 400, 0.0060, 0.0516, 0.0080, 0.0462]
