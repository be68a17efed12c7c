# A DE of the library pygmo, as a baseline
# needs: pygmo
name: pygmo
method: de1220 # or sade, de
population: 50
