title: A synthetic study whose median is its one last death
formats: [html]
time_unit: days
data: {path: last-death.csv}
variables:
  score: {label: Score, type: number}
endpoints:
  death: {label: Death, time: days, status: died, event: [1], censored: [0]}
  relapse: {label: Relapse, time: days, status: relapsed, event: [1], censored: [0]}
  first: {label: First failure, time: first_days, status: first_failed, event: [1], censored: [0]}
analyses:
  adjusted: {method: one-sample, endpoint: death, reference_value: 20, adjust: {score: 0}, landmarks: [0, 5], quantiles: [0.5]}
  after_relapse: {method: semicompeting, nonterminal: relapse, terminal: death, event_free_to: [0], landmarks: [0, 5], quantiles: [0.5]}
  second: {method: paired, first: first, second: death, estimator: beran, bandwidth: 2, interval: score, failed_at: [0.5], landmarks: [5], quantiles: [0.5]}
