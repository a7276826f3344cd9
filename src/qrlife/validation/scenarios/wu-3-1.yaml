# Table 3.2 prints the label t1 = 1.03 a row early, as its true values show. The printed per cent bias is left out,
# since the mean and the truth give it.
title: Wu 2014, Tables 3.1 and 3.2
part: published
description: >-
  The median residual life at t2 of those free of the non-terminal event to t1, for Clayton pairs with 20% censoring.
  A line is labelled t1, t2. The published intervals use a kernel with a fixed bandwidth, or invert the estimating
  equation on its own scale. The default inverts it on the log(-log) scale.
trial: semicompeting.Median
replicates: 1000
chunk: 1000
printed_replicates: 1000
targets:
  - {measure: coverage, methods: [default], low: 0.93, high: 0.97}
quick:
  wu-3-1_200_0.25: 300
disagreements:
  - columns: [standard error/published, coverage/published kernel, coverage/published equation]
    cause: >-
      The estimates and their spread agree with print, but the standard errors are larger and so cover more often. The
      printed ones fall short of the printed standard deviation by up to 15%. The dissertation's variance formula has
      misprints in its gradient, which qrlife derives afresh; that is the likely cause.
columns:
  - patients
  - theta
  - at
  - estimate/published
  - standard error/published
  - standard deviation/published
  - mean squared error/published
  - coverage/published kernel
  - coverage/published equation
rows:
  - [200, 0.25, "0.44, 0.44", 1.607, 0.184, 0.186, 0.035, 0.938, 0.947]
  - [200, 0.25, "0.44, 0.58", 1.557, 0.188, 0.191, 0.036, 0.942, 0.939]
  - [200, 0.25, "0.44, 1.28", 1.443, 0.216, 0.225, 0.051, 0.929, 0.934]
  - [200, 0.25, "1.03, 1.03", 1.687, 0.232, 0.229, 0.053, 0.950, 0.939]
  - [200, 0.25, "1.03, 1.28", 1.596, 0.239, 0.247, 0.061, 0.937, 0.948]
  - [200, 0.25, "1.03, 1.79", 1.478, 0.259, 0.279, 0.078, 0.930, 0.942]
  - [200, 0.5, "0.44, 0.44", 1.617, 0.183, 0.196, 0.038, 0.920, 0.925]
  - [200, 0.5, "0.44, 0.58", 1.593, 0.189, 0.201, 0.040, 0.933, 0.924]
  - [200, 0.5, "0.44, 1.28", 1.498, 0.224, 0.235, 0.055, 0.926, 0.937]
  - [200, 0.5, "1.03, 1.03", 1.770, 0.234, 0.251, 0.063, 0.916, 0.933]
  - [200, 0.5, "1.03, 1.28", 1.704, 0.247, 0.263, 0.069, 0.923, 0.937]
  - [200, 0.5, "1.03, 1.79", 1.599, 0.275, 0.289, 0.084, 0.923, 0.933]
  - [200, 1, "0.44, 0.44", 1.571, 0.177, 0.197, 0.039, 0.913, 0.917]
  - [200, 1, "0.44, 0.58", 1.558, 0.184, 0.202, 0.041, 0.916, 0.922]
  - [200, 1, "0.44, 1.28", 1.513, 0.224, 0.245, 0.060, 0.919, 0.935]
  - [200, 1, "1.03, 1.03", 1.750, 0.228, 0.267, 0.072, 0.908, 0.905]
  - [200, 1, "1.03, 1.28", 1.715, 0.243, 0.277, 0.077, 0.892, 0.924]
  - [200, 1, "1.03, 1.79", 1.654, 0.277, 0.307, 0.095, 0.917, 0.929]
  - [300, 0.25, "0.44, 0.44", 1.608, 0.152, 0.154, 0.024, 0.944, 0.942]
  - [300, 0.25, "0.44, 0.58", 1.562, 0.155, 0.159, 0.025, 0.941, 0.940]
  - [300, 0.25, "0.44, 1.28", 1.443, 0.178, 0.185, 0.034, 0.940, 0.939]
  - [300, 0.25, "1.03, 1.03", 1.686, 0.190, 0.186, 0.034, 0.962, 0.952]
  - [300, 0.25, "1.03, 1.28", 1.593, 0.196, 0.196, 0.039, 0.956, 0.952]
  - [300, 0.25, "1.03, 1.79", 1.470, 0.213, 0.224, 0.050, 0.930, 0.940]
  - [300, 0.5, "0.44, 0.44", 1.623, 0.151, 0.158, 0.025, 0.934, 0.936]
  - [300, 0.5, "0.44, 0.58", 1.595, 0.156, 0.163, 0.027, 0.943, 0.943]
  - [300, 0.5, "0.44, 1.28", 1.496, 0.184, 0.186, 0.035, 0.948, 0.941]
  - [300, 0.5, "1.03, 1.03", 1.772, 0.193, 0.194, 0.038, 0.937, 0.929]
  - [300, 0.5, "1.03, 1.28", 1.700, 0.203, 0.207, 0.043, 0.938, 0.934]
  - [300, 0.5, "1.03, 1.79", 1.594, 0.227, 0.234, 0.055, 0.933, 0.943]
  - [300, 1, "0.44, 0.44", 1.571, 0.146, 0.155, 0.024, 0.928, 0.922]
  - [300, 1, "0.44, 0.58", 1.561, 0.152, 0.159, 0.025, 0.927, 0.928]
  - [300, 1, "0.44, 1.28", 1.514, 0.185, 0.191, 0.037, 0.935, 0.953]
  - [300, 1, "1.03, 1.03", 1.751, 0.188, 0.214, 0.046, 0.908, 0.929]
  - [300, 1, "1.03, 1.28", 1.716, 0.201, 0.218, 0.048, 0.919, 0.939]
  - [300, 1, "1.03, 1.79", 1.654, 0.229, 0.243, 0.059, 0.926, 0.938]
