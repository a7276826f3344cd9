title: Wu 2014, Tables 3.3 and 3.4
part: published
description: >-
  Median regression on a binary covariate with no effect, with 20% censoring and with none. The tables do not state
  the number of patients; it is taken as 200. Both tests use the published equation: one its step function, as
  printed, and one the smoothed function, as `equation: published` does.
trial: semicompeting.NoEffect
replicates: 1000
chunk: 500
printed_replicates: 1000
targets:
  - {measure: size, methods: [smoothed], low: 0.03, high: 0.065}
quick:
  wu-3-3_0.5_false: 150
disagreements:
  - columns: [standard deviation/intercept, standard deviation/slope, mean squared error/intercept, mean squared error/slope]
    cause: >-
      The coefficients' means agree with print, but they vary less, by up to half at the last landmark. The cause was
      not found. The spread here is about what the dissertation's own Table 3.1 implies for 100 patients a group, so
      its grid search may have given stray solutions.
  - columns: [size/published]
    cause: >-
      The published test rejects less often here than printed. qrlife finds the exact minimum of the dispersion; the
      dissertation searches a grid, whose minimum can only be larger.
columns:
  - theta
  - censored
  - at
  - size/published
  - estimate/intercept
  - standard deviation/intercept
  - mean squared error/intercept
  - estimate/slope
  - standard deviation/slope
  - mean squared error/slope
rows:
  - [0.25, true, "0.44, 0.44", 0.026, 0.452, 0.182, 0.034, 0.012, 0.269, 0.072]
  - [0.25, true, "0.44, 0.58", 0.024, 0.419, 0.198, 0.040, 0.015, 0.289, 0.084]
  - [0.25, true, "0.44, 1.28", 0.026, 0.327, 0.245, 0.061, 0.017, 0.364, 0.132]
  - [0.25, true, "1.03, 1.03", 0.026, 0.500, 0.219, 0.048, 0.002, 0.330, 0.109]
  - [0.25, true, "1.03, 1.28", 0.026, 0.435, 0.250, 0.063, 0.009, 0.376, 0.141]
  - [0.25, true, "1.03, 1.79", 0.021, 0.331, 0.465, 0.219, 0.028, 0.563, 0.318]
  - [0.5, true, "0.44, 0.44", 0.027, 0.458, 0.194, 0.038, 0.014, 0.290, 0.084]
  - [0.5, true, "0.44, 0.58", 0.025, 0.439, 0.205, 0.043, 0.014, 0.303, 0.092]
  - [0.5, true, "0.44, 1.28", 0.023, 0.354, 0.275, 0.078, 0.035, 0.399, 0.160]
  - [0.5, true, "1.03, 1.03", 0.027, 0.559, 0.283, 0.080, -0.008, 0.397, 0.157]
  - [0.5, true, "1.03, 1.28", 0.027, 0.506, 0.295, 0.088, 0.003, 0.422, 0.178]
  - [0.5, true, "1.03, 1.79", 0.024, 0.416, 0.526, 0.279, -0.015, 0.625, 0.391]
  - [1, true, "0.44, 0.44", 0.043, 0.422, 0.215, 0.047, 0.024, 0.320, 0.103]
  - [1, true, "0.44, 0.58", 0.043, 0.419, 0.222, 0.050, 0.009, 0.330, 0.109]
  - [1, true, "0.44, 1.28", 0.020, 0.371, 0.293, 0.088, 0.025, 0.418, 0.175]
  - [1, true, "1.03, 1.03", 0.026, 0.549, 0.321, 0.103, -0.021, 0.443, 0.196]
  - [1, true, "1.03, 1.28", 0.023, 0.514, 0.359, 0.130, -0.0001, 0.501, 0.251]
  - [1, true, "1.03, 1.79", 0.020, 0.445, 0.609, 0.374, -0.0005, 0.756, 0.572]
  - [0.25, false, "0.44, 0.44", 0.036, null, null, null, null, null, null]
  - [0.25, false, "0.44, 0.58", 0.033, null, null, null, null, null, null]
  - [0.25, false, "0.44, 1.28", 0.033, null, null, null, null, null, null]
  - [0.25, false, "1.03, 1.03", 0.037, null, null, null, null, null, null]
  - [0.25, false, "1.03, 1.28", 0.038, null, null, null, null, null, null]
  - [0.25, false, "1.03, 1.79", 0.029, null, null, null, null, null, null]
  - [0.5, false, "0.44, 0.44", 0.038, null, null, null, null, null, null]
  - [0.5, false, "0.44, 0.58", 0.034, null, null, null, null, null, null]
  - [0.5, false, "0.44, 1.28", 0.031, null, null, null, null, null, null]
  - [0.5, false, "1.03, 1.03", 0.043, null, null, null, null, null, null]
  - [0.5, false, "1.03, 1.28", 0.039, null, null, null, null, null, null]
  - [0.5, false, "1.03, 1.79", 0.030, null, null, null, null, null, null]
  - [1, false, "0.44, 0.44", 0.038, null, null, null, null, null, null]
  - [1, false, "0.44, 0.58", 0.040, null, null, null, null, null, null]
  - [1, false, "0.44, 1.28", 0.039, null, null, null, null, null, null]
  - [1, false, "1.03, 1.03", 0.039, null, null, null, null, null, null]
  - [1, false, "1.03, 1.28", 0.034, null, null, null, null, null, null]
  - [1, false, "1.03, 1.79", 0.039, null, null, null, null, null, null]
