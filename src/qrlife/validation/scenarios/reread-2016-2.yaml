title: Ahn and Logan 2016, Table 2, at an earlier landmark
part: reread
description: >-
  The article puts the landmark where the profile's survival is 0.8, and does not say in which group when the groups
  differ. The main table takes the first group. This one takes the second, a reading chosen from five that were tried
  after the first disagreed with print.
trial: ahn_logan.EarlierLandmark
replicates: 2000
chunk: 1000
printed_replicates: 5000
common: {groups: 2, bootstrap_replicates: 100}
disagreements:
  - columns: [power/lin-zhang-zhou]
    cause: >-
      Lin, Zhang and Zhou's test has more power here than printed, while its size agrees. The cause was not found. The
      article does not say what it did with resamples that do not reach the quantile; qrlife leaves them out of the
      variance.
columns:
  - psi
  - clusters
  - power/independent
  - power/published
  - power/independent logit
  - power/published logit
  - power/lin-zhang-zhou
rows:
  - [1, 100, 0.6714, 0.6742, 0.5614, 0.5712, 0.2002]
  - [1, 200, 0.9304, 0.9298, 0.8554, 0.8572, 0.5256]
  - [0.5, 100, 0.6960, 0.8216, 0.5788, 0.6584, 0.0536]
  - [0.5, 200, 0.9572, 0.9840, 0.8832, 0.9230, 0.2616]
  - [0.25, 100, 0.7412, 0.9054, 0.6154, 0.7400, 0.0022]
  - [0.25, 200, 0.9732, 0.9986, 0.8986, 0.9522, 0.0190]
