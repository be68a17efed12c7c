# A diode model, fitted to your current-voltage curve
name: iv_curve
data: ???
celsius: ???
cells: 1  # in series
diodes: 1  # or 2
residual: equation  # as in the papers; or current, the error of the model's own current
bounds: null  # replaces any of those that come from the data
voltage: null  # the columns, if their headers do not tell
current: null
where: null  # the rows to fit, such as "V < 1.1", in the file's units
missing: error  # or skip: leave out rows with an empty cell
columns: null  # names for the columns, in order, if the file has no header
sheet: null
delimiter: null  # comma, semicolon, tab or space
decimal: null  # point or comma
encoding: null
