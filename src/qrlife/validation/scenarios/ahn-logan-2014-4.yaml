title: Ahn and Logan 2014, Table 4
part: published
description: >-
  Four groups with two distributions and one median residual life.
  E, G, L and W are exponential, Gompertz, log-logistic and Weibull margins.
trial: ahn_logan.Copula
replicates: 2000
chunk: 2000
printed_replicates: 5000
columns: [margins, rho, clusters, size/published]
rows:
  - [EEGG, 0, 100, 0.058]
  - [EEGG, 0, 200, 0.053]
  - [EEGG, 0, 400, 0.053]
  - [EEGG, 0.5, 100, 0.067]
  - [EEGG, 0.5, 200, 0.060]
  - [EEGG, 0.5, 400, 0.052]
  - [EELL, 0, 100, 0.053]
  - [EELL, 0, 200, 0.052]
  - [EELL, 0, 400, 0.053]
  - [EELL, 0.5, 100, 0.054]
  - [EELL, 0.5, 200, 0.057]
  - [EELL, 0.5, 400, 0.049]
  - [EEWW, 0, 100, 0.052]
  - [EEWW, 0, 200, 0.054]
  - [EEWW, 0, 400, 0.051]
  - [EEWW, 0.5, 100, 0.057]
  - [EEWW, 0.5, 200, 0.053]
  - [EEWW, 0.5, 400, 0.048]
  - [GGLL, 0, 100, 0.053]
  - [GGLL, 0, 200, 0.048]
  - [GGLL, 0, 400, 0.047]
  - [GGLL, 0.5, 100, 0.059]
  - [GGLL, 0.5, 200, 0.057]
  - [GGLL, 0.5, 400, 0.052]
  - [GGWW, 0, 100, 0.062]
  - [GGWW, 0, 200, 0.056]
  - [GGWW, 0, 400, 0.052]
  - [GGWW, 0.5, 100, 0.062]
  - [GGWW, 0.5, 200, 0.055]
  - [GGWW, 0.5, 400, 0.053]
  - [WWLL, 0, 100, 0.046]
  - [WWLL, 0, 200, 0.046]
  - [WWLL, 0, 400, 0.046]
  - [WWLL, 0.5, 100, 0.051]
  - [WWLL, 0.5, 200, 0.052]
  - [WWLL, 0.5, 400, 0.048]
