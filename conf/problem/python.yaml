# Your Python function: plain, vectorised or compiled with Numba
name: python
file: ???  # or a module's name
function: null  # by default `objective`, or the file's only function
bounds: ???
dim: null  # with one pair of bounds for all coordinates
vectorized: false
optimum: null  # the best value, if you know it
files: null  # further files or folders that its results depend on
args: null  # further arguments: [2,0.5], or {load:2}
constraints: null  # functions in the file whose values must be <= 0
equalities: null  # functions in the file whose values must be 0
integers: null  # [n]
choices: null  # {d:[0.5,0.8,1.25]}
start: null  # {x:0.5,y:2}
maximize: false
epsilon: null  # the share of the budget that excuses small violations; 0.2 with equalities, else 0
private_folder: false  # whether each run works in a folder of its own
time_limit: null  # seconds for one evaluation
failures_as_nan: false  # whether an exception or a timeout counts as NaN
