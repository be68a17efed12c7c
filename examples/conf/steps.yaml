# Classic DE with three step sizes, five seeds each
defaults: [config, {override algo: de}, _self_]
experiment: steps
problem:
  functions: [1, 5]
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo.F: 0.4,0.6,0.8
      seed: range(5)
