# CPI-JADE: JADE with a second trial along learnt axes
name: cpi_jade
population: 100
p: 0.05
c: 0.1
archive_rate: 1.0
