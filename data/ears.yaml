# 78 children with a ventilating tube in each ear.
# The data are under the GPL (>= 2), from the R package exactRankTests.
title: Life of the second ventilating tube in children with otitis media
registry: Le and Lindgren 1996, from the R package exactRankTests
time_origin: the insertion of the tubes
time_unit: months

data: # one row a child, with both ears in it
  path: ears.csv
  id: child

variables:
  treatment: {label: Treatment, levels: {control: Control, treat: Medical treatment}}

endpoints:
  left: {label: Failure of the left tube, time: left_months, status: left_failed, event: [1], censored: [0]}
  right: {label: Failure of the right tube, time: right_months, status: right_failed, event: [1], censored: [0]}

analyses:
  second_ear:
    title: The right tube, once the left has failed
    method: paired
    first: left
    second: right
    failed_at: [6, 9] # each is paired with the landmarks at or after it
    landmarks: [6, 9]
    quantiles: [0.5]

  second_ear_by_treatment:
    title: The right tube, by treatment
    method: paired
    first: left
    second: right
    group: treatment
    failed_at: [6]
    landmarks: [6]
    quantiles: [0.5]
