title: Paired times
part: registries
description: >-
  800 Clayton pairs (theta 0.5) in centres of log-normal size that share a gamma frailty of variance 0.2. A line is
  labelled by the time at which the first failed, and the landmark.
trial: paired.PairsInCentres
replicates: 1000
chunk: 1000
targets:
  - {measure: coverage, methods: [default], low: 0.925}
quick:
  registry-paired_30: 300
remarks: >-
  With few centres the interval is wider than it need be, and at the later landmarks it often has no limits.
columns: [centres]
rows:
  - [8]
  - [15]
  - [30]
  - [100]
