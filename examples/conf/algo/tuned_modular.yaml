# No gain is shown. On 15 functions held back, with 10 fresh seeds, a tuned run beats a default one
# with a chance of 0.60 (95 % interval 0.42 to 0.77; 0.5 is no gain). 6 races of 5,467 candidates
# took 99,814 runs on 15 functions of cec2014. The result holds for D = 10 and 100,000 evaluations.
name: modular
start: uniform
population: null
population_rule: per_dim
population_per_dim: 5.242
shrinking: linear
final_population: 6
base: current
reference: rand
p: 0.11
p_rule: fixed
weighted_step: false
differences: 1
archive_rate: 2.032
ranked_donors: true
crossover: exp
eigenbasis: true
eigen_share: 0.5425
adaptation: jso
F: 0.3837
CR: 0.886
memory: 8
c: 0.1
limits: true
repair: redraw
ties_replace: true
restart: false
