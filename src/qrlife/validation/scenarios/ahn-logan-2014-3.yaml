title: Ahn and Logan 2014, Table 3
part: published
description: >-
  Four groups with one distribution and a normal copula.
  E, G, L and W are exponential, Gompertz, log-logistic and Weibull margins.
trial: ahn_logan.Copula
replicates: 2000
chunk: 2000
printed_replicates: 5000
columns: [margins, rho, clusters, size/published]
rows:
  - [EEEE, 0, 100, 0.056]
  - [EEEE, 0, 200, 0.052]
  - [EEEE, 0, 400, 0.050]
  - [EEEE, 0.5, 100, 0.061]
  - [EEEE, 0.5, 200, 0.062]
  - [EEEE, 0.5, 400, 0.051]
  - [GGGG, 0, 100, 0.060]
  - [GGGG, 0, 200, 0.054]
  - [GGGG, 0, 400, 0.051]
  - [GGGG, 0.5, 100, 0.066]
  - [GGGG, 0.5, 200, 0.062]
  - [GGGG, 0.5, 400, 0.053]
  - [LLLL, 0, 100, 0.053]
  - [LLLL, 0, 200, 0.054]
  - [LLLL, 0, 400, 0.055]
  - [LLLL, 0.5, 100, 0.063]
  - [LLLL, 0.5, 200, 0.058]
  - [LLLL, 0.5, 400, 0.052]
  - [WWWW, 0, 100, 0.056]
  - [WWWW, 0, 200, 0.051]
  - [WWWW, 0, 400, 0.049]
  - [WWWW, 0.5, 100, 0.059]
  - [WWWW, 0.5, 200, 0.053]
  - [WWWW, 0.5, 400, 0.051]
