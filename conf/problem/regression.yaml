# Your formula, fitted to your data by least squares
name: regression
data: ???
model: ???
bounds: ???
response: null  # a column or a formula of columns; by default y
weights: null  # likewise, such as 1/sigma^2
where: null  # the rows to fit, such as "x < 5"
missing: error  # or skip: leave out rows with an empty cell
constraints: null  # on the parameters: ["a+b <= 1"]
integers: null  # [n]
choices: null  # {n:[1,2,4]}
start: null  # {a:1,b:0.5}
epsilon: null  # the share of the budget that excuses small violations; 0.2 with equalities, else 0
columns: null  # names for the columns, in order, if the file has no header
sheet: null
delimiter: null  # comma, semicolon, tab or space
decimal: null  # point or comma
encoding: null
