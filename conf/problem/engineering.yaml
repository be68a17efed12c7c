# 14 constrained design problems, such as welded_beam, spring and pressure_vessel
name: engineering
functions: null
epsilon: null # the share of the budget with small violations excused; null: 0.2 with equalities
