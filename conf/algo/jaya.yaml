# JAYA: towards the best member and away from the worst
name: jaya
population: 20
