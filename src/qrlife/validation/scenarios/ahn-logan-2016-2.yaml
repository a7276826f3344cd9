title: Ahn and Logan 2016, Table 2
part: published
description: >-
  Two groups with covariates, beside Lin, Zhang and Zhou's test with 500 resamples.
trial: ahn_logan.Adjusted
replicates: 2000
chunk: 1000
printed_replicates: 5000
common: {groups: 2, bootstrap_replicates: 200}
disagreements:
  - columns: [power/independent, power/published, power/independent logit, power/published logit]
    cause: >-
      The power of the pseudo-value tests is lower than printed, most of all with the logit link. The article does not
      define the landmark when the groups differ. With the second group's, in the second reading of this table, every
      one of these cells agrees.
  - columns: [power/lin-zhang-zhou]
    cause: >-
      Lin, Zhang and Zhou's test has more power here than printed, while its size agrees. The cause was not found. The
      article does not say what it did with resamples that do not reach the quantile; qrlife leaves them out of the
      variance.
columns:
  - psi
  - clusters
  - size/independent
  - size/published
  - size/independent logit
  - size/published logit
  - size/lin-zhang-zhou
  - power/independent
  - power/published
  - power/independent logit
  - power/published logit
  - power/lin-zhang-zhou
rows:
  - [1, 100, 0.0552, 0.0598, 0.0540, 0.0552, 0.0594, 0.6714, 0.6742, 0.5614, 0.5712, 0.2002]
  - [1, 200, 0.0492, 0.0486, 0.0486, 0.0506, 0.0612, 0.9304, 0.9298, 0.8554, 0.8572, 0.5256]
  - [0.5, 100, 0.0204, 0.0588, 0.0238, 0.0526, 0.0382, 0.6960, 0.8216, 0.5788, 0.6584, 0.0536]
  - [0.5, 200, 0.0214, 0.0558, 0.0278, 0.0558, 0.0398, 0.9572, 0.9840, 0.8832, 0.9230, 0.2616]
  - [0.25, 100, 0.0046, 0.0574, 0.0074, 0.0590, 0.0304, 0.7412, 0.9054, 0.6154, 0.7400, 0.0022]
  - [0.25, 200, 0.0030, 0.0560, 0.0046, 0.0540, 0.0270, 0.9732, 0.9986, 0.8986, 0.9522, 0.0190]
