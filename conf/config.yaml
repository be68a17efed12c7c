defaults:
  - _self_
  - algo: asde
  - problem: cec2017
  - cluster: local
  - tracking: default

seed: 0

# When a run ends. `default` is the problem set's own protocol; null lifts a target or a tolerance.
budget: default # evaluations
target: default # once the error is below this
tolerance: default # once ln(worst / best) over the population is below this

experiment: null # in MLflow; null is the problem set's name
timeout: null # seconds after which a run is failed
shard: null # 3/10 does the fourth of ten equal parts of the sweep, for job arrays
max_runs: 1000000 # a larger plan is refused
