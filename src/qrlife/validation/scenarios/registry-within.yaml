title: Within centres
part: registries
description: >-
  800 patients, with the groups drawn evenly within each centre, and the median at 3 months. Power is against a hazard
  ratio of 1.5 in the last group. With a spread, the log hazard ratio varies between centres with that standard
  deviation, about an average of none where size is taken.
trial: fair.WithinCentres
replicates: 2000
chunk: 1000
targets:
  - {measure: size, methods: [within-centres], where: {spread: [0]}, low: 0.035, high: 0.065}
remarks: >-
  Where the effect varies between centres, the comparison within centres finds the effect that these centres happen to
  have, and so rejects an average of none too often.
quick:
  registry-within_8_2_0: 200
columns: [centres, groups, spread]
rows:
  - [4, 2, 0]
  - [4, 3, 0]
  - [4, 4, 0]
  - [8, 2, 0]
  - [8, 3, 0]
  - [8, 4, 0]
  - [30, 2, 0]
  - [30, 3, 0]
  - [30, 4, 0]
  - [8, 2, 0.28]
  - [30, 2, 0.28]
