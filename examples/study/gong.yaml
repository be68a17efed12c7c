own: jde                     # the algorithm whose place in the ranking is judged
source: Gong, Cai, Ling and Li, Enhanced differential evolution with adaptive strategies for numerical optimization
figures: gong.csv            # relative to this file
algorithms:                  # the figures' names, each with its overrides
  jde: [algo=jde, algo.population=100]
tables:
  III:
    protocol: [problem=classic, problem.dim=30, target=null]
    runs: 50
