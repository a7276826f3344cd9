# The tables print the label t1 = 1.03 a row early, as their true values show.
title: Wu 2014, Tables 4.1 to 4.3
part: published
description: >-
  The median residual life of the second time at t2, given that the first failed at t1. As published, the bandwidth
  is by smoothed cross-validation and the interval from 300 bootstrap resamples. The default is Beran's estimator with
  the bandwidth by rule and the score interval.
trial: paired.Published
replicates: 1000
chunk: 500
printed_replicates: 1000
targets:
  - {measure: coverage, methods: [default], low: 0.925}
common: {bootstrap_replicates: 300}
disagreements:
  - columns: [estimate/published, standard deviation/published]
    cause: >-
      The means and spreads depend on the bandwidth, and the dissertation's cross-validation cannot be repeated
      exactly. At theta 0.25, a bandwidth 1.3 times qrlife's reproduced Beran's estimator with 800 patients, and half
      the second bandwidth reproduced the means of van der Laan's. No one factor reproduced every row, and the low
      printed means of van der Laan's at theta 0.5 are unexplained.
  - columns: [standard error/published, coverage/published]
    cause: >-
      The bootstrap standard errors are larger than printed, and cover more often. The dissertation remarks that its
      own are too small. A wider bandwidth would explain part of the gap; the cause of the rest was not found.
columns:
  - estimator
  - theta
  - patients
  - at
  - estimate/published
  - standard error/published
  - standard deviation/published
  - coverage/published
rows:
  - [beran, 0.25, 200, "0.44, 0.44", 0.440, 0.091, 0.086, 0.912]
  - [beran, 0.25, 200, "0.44, 0.58", 0.416, 0.097, 0.092, 0.919]
  - [beran, 0.25, 200, "0.44, 1.28", 0.362, 0.146, 0.153, 0.888]
  - [beran, 0.25, 200, "1.03, 1.03", 0.489, 0.122, 0.122, 0.910]
  - [beran, 0.25, 200, "1.03, 1.28", 0.449, 0.129, 0.134, 0.893]
  - [beran, 0.25, 200, "1.03, 1.79", 0.372, 0.149, 0.171, 0.867]
  - [beran, 0.25, 400, "0.44, 0.44", 0.432, 0.064, 0.062, 0.900]
  - [beran, 0.25, 400, "0.44, 0.58", 0.406, 0.069, 0.066, 0.908]
  - [beran, 0.25, 400, "0.44, 1.28", 0.342, 0.115, 0.113, 0.917]
  - [beran, 0.25, 400, "1.03, 1.03", 0.476, 0.089, 0.087, 0.923]
  - [beran, 0.25, 400, "1.03, 1.28", 0.427, 0.099, 0.094, 0.917]
  - [beran, 0.25, 400, "1.03, 1.79", 0.364, 0.130, 0.129, 0.910]
  - [beran, 0.25, 800, "0.44, 0.44", 0.421, 0.046, 0.045, 0.897]
  - [beran, 0.25, 800, "0.44, 0.58", 0.396, 0.049, 0.047, 0.899]
  - [beran, 0.25, 800, "0.44, 1.28", 0.323, 0.084, 0.079, 0.935]
  - [beran, 0.25, 800, "1.03, 1.03", 0.462, 0.064, 0.065, 0.917]
  - [beran, 0.25, 800, "1.03, 1.28", 0.410, 0.071, 0.071, 0.912]
  - [beran, 0.25, 800, "1.03, 1.79", 0.346, 0.101, 0.100, 0.926]
  - [beran, 0.5, 200, "0.44, 0.44", 0.612, 0.116, 0.118, 0.916]
  - [beran, 0.5, 200, "0.44, 0.58", 0.600, 0.123, 0.125, 0.909]
  - [beran, 0.5, 200, "0.44, 1.28", 0.546, 0.154, 0.172, 0.869]
  - [beran, 0.5, 200, "1.03, 1.03", 0.677, 0.136, 0.146, 0.861]
  - [beran, 0.5, 200, "1.03, 1.28", 0.649, 0.143, 0.163, 0.831]
  - [beran, 0.5, 200, "1.03, 1.79", 0.572, 0.161, 0.194, 0.808]
  - [beran, 0.5, 400, "0.44, 0.44", 0.611, 0.088, 0.087, 0.930]
  - [beran, 0.5, 400, "0.44, 0.58", 0.596, 0.094, 0.093, 0.929]
  - [beran, 0.5, 400, "0.44, 1.28", 0.546, 0.129, 0.133, 0.919]
  - [beran, 0.5, 400, "1.03, 1.03", 0.684, 0.112, 0.116, 0.894]
  - [beran, 0.5, 400, "1.03, 1.28", 0.651, 0.123, 0.131, 0.883]
  - [beran, 0.5, 400, "1.03, 1.79", 0.594, 0.147, 0.163, 0.855]
  - [beran, 0.5, 800, "0.44, 0.44", 0.602, 0.065, 0.063, 0.947]
  - [beran, 0.5, 800, "0.44, 0.58", 0.588, 0.069, 0.068, 0.936]
  - [beran, 0.5, 800, "0.44, 1.28", 0.539, 0.100, 0.103, 0.917]
  - [beran, 0.5, 800, "1.03, 1.03", 0.684, 0.090, 0.096, 0.921]
  - [beran, 0.5, 800, "1.03, 1.28", 0.642, 0.099, 0.103, 0.911]
  - [beran, 0.5, 800, "1.03, 1.79", 0.580, 0.122, 0.125, 0.908]
  - [van-der-laan, 0.25, 200, "0.44, 0.44", 0.449, 0.085, 0.087, 0.899]
  - [van-der-laan, 0.25, 200, "0.44, 0.58", 0.421, 0.087, 0.089, 0.893]
  - [van-der-laan, 0.25, 200, "0.44, 1.28", 0.365, 0.105, 0.104, 0.907]
  - [van-der-laan, 0.25, 200, "1.03, 1.03", 0.498, 0.113, 0.116, 0.900]
  - [van-der-laan, 0.25, 200, "1.03, 1.28", 0.460, 0.118, 0.120, 0.894]
  - [van-der-laan, 0.25, 200, "1.03, 1.79", 0.411, 0.130, 0.128, 0.888]
  - [van-der-laan, 0.5, 200, "0.44, 0.44", 0.555, 0.106, 0.109, 0.895]
  - [van-der-laan, 0.5, 200, "0.44, 0.58", 0.534, 0.110, 0.110, 0.902]
  - [van-der-laan, 0.5, 200, "0.44, 1.28", 0.505, 0.131, 0.142, 0.893]
  - [van-der-laan, 0.5, 200, "1.03, 1.03", 0.603, 0.129, 0.136, 0.841]
  - [van-der-laan, 0.5, 200, "1.03, 1.28", 0.585, 0.136, 0.150, 0.856]
  - [van-der-laan, 0.5, 200, "1.03, 1.79", 0.559, 0.151, 0.159, 0.863]
