# EA4eig: three kinds of DE and CMA-ES in turn, winner of CEC2022
name: ea4eig
population: 100
final_population: 10
archive_rate: 2.6 # jSO's
eigen_share: 0.4 # of the generations, but for those of CMA-ES
