# Your objective and constraints, as formulas
name: formula
objective: ???
bounds: null  # {x:[0,1]}, for each variable that has no choices
constraints: null  # ["x+y <= 1", "x*y == 2"]
define: null  # names for parts of the formulas: {area:"pi*r^2"}
integers: null  # [n]
choices: null  # {d:[0.5,0.8,1.25]}
start: null  # {x:0.5,y:2}
maximize: false
epsilon: null  # the share of the budget that excuses small violations; 0.2 with equalities, else 0
