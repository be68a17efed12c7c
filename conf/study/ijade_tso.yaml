# IJADE-TSO on CEC2014 and photovoltaic models
own: ijade_tso

# Section 4.1: each rival has the settings of its own paper.
algorithms:
  ijade_tso: [algo=ijade_tso]
  sps_lshade_eig: [algo=sps_lshade_eig]
  lshade: [algo=lshade]
  ilshade: [algo=ilshade]
  gedgwo: [algo=gedgwo]
  doltlbo: [algo=doltlbo]
  # Its own paper has 100 individuals. Of 100, 200, 400, 500 and 540, Table 3 fits 500.
  cpi_jade: [algo=cpi_jade, algo.population=500]
  # Section 4.2.2: the rivals on the photovoltaic models have 50 individuals.
  jade: [algo=jade, algo.population=50]
  ijaya: [algo=ijaya, algo.population=50]
  mlbsa: [algo=mlbsa]
  csa: [algo=csa]

tables:
  "3":
    title: Table 3, errors on CEC2014, D = 30
    protocol: [problem=cec2014]
    causes:
      - &inferred
        name: inferred parameters
        text: IJADE-TSO's parameters are inferred; our copy of the paper lacks their table.
        algorithm: [ijade_tso]
      - name: 200 at the origin
        text: The origin has an error of exactly 200 here, and the TSO step heads for it.
        algorithm: [ijade_tso]
        function: [23, 24, 25, 27, 28]
      - name: another program
        text: >-
          The printed column is of another program or setting. It fits none of ten settings of the
          authors' program, and nearly equals the L-SHADE of Wang, Han and Zhao (2020, Table 15).
        algorithm: [sps_lshade_eig]
      - name: fitted population
        text: Written from memory, and its population of 500 is fitted to this table.
        algorithm: [cpi_jade]
      - name: our reading
        text: The authors' program was not found, and our reading is fitted loosely to this table.
        algorithm: [doltlbo]
  "4":
    title: Table 4, Friedman ranks on CEC2014
    means_from: "3"
    protocol: [problem=cec2014]
    causes:
      - *inferred
      - name: below the floor
        text: >-
          The paper ranks errors below 1e-8, and we count them as 0; counted so, its own means put
          IJADE-TSO third.
  "5":
    title: Table 5, signed-rank tests of IJADE-TSO against each rival, by function
    protocol: [problem=cec2014]
    causes:
      - <<: *inferred
        algorithm: []
      - name: below the floor
        text: The printed test rests on errors below 1e-8, which we count as 0.
        function: [1, 2, 3, 4, 8]
  "9":
    title: Table 9, RMSE on photovoltaic models
    protocol: [problem=pv, budget=50000, target=null]
    measure: best_f
    causes:
      - *inferred
      - name: free discards
        text: Its author's program spends evaluations on flights that leave the box; ours does not.
        algorithm: [csa]
  "10":
    title: Table 10, Friedman ranks by the minimum, mean and SD of Table 9
    means_from: "9"
    protocol:
      [problem=pv, "problem.functions=[single_diode,double_diode,pwp201]", budget=50000,
       target=null]
    measure: best_f
    causes:
      - name: beyond the printed digits
        text: The paper ranks figures that it prints as equal; we let them tie.
        statistic: [min_rank, mean_rank]
      - name: rounding error
        text: SDs near 1e-17 are rounding error, set by the order of operations.
        statistic: [sd_rank]
