# A DE made of parts; these are L-SHADE's. Also modular/de, /jde, /jade, /shade, /lshade and /jso
name: modular
start: uniform # uniform, latin, opposition
population: null
population_rule: per_dim # per_dim, jade, jso; used where population is null
population_per_dim: 18.0
shrinking: linear # none, linear, nonlinear
final_population: 4
base: current # current, rand, pbest, best
reference: pbest # none, pbest, best, rand
p: 0.11 # the share of members from which a pbest is drawn
p_rule: fixed # fixed, random, falling, success_rate
weighted_step: false
differences: 1 # 1, 2
archive_rate: 2.6 # 0 for no archive
ranked_donors: false
crossover: bin # bin, exp, none
eigenbasis: false
eigen_share: 0.5 # the share of trials that are crossed in the eigenbasis
adaptation: lshade # fixed, dithered, jde, jade, shade, lshade, jso, success_rate
F: 0.5 # fixed, or where the adaptation begins
CR: 0.5
memory: 6
c: 0.1
limits: false # jSO's early limits on F and CR
repair: midpoint # midpoint, redraw, clip, reflect
ties_replace: true
restart: false
