# Crow search
name: csa
population: 50
awareness: 0.1
flight_length: 2.0
