# DEAMC on the NIST regressions, the FM synthesiser and photovoltaic models
own: deamc
main: "2"

algorithms:
  deamc: [algo=deamc]
  deasc: [algo=deasc]
  de0509:
    [algo=de, algo.F=0.5, algo.CR=0.9, algo.population_per_dim=10, algo.replacement=immediate,
     algo.repair=redraw]
  crs4hc: [algo=crs4hc]
  crs4hce: [algo=crs4hce]
  deasc_cm: [algo=deasc]
  deasc_sm: [algo=deamc, algo.mutation=sorting]
  deasc_am: [algo=deamc]
  deamc_5d: [algo=deamc, algo.population_per_dim=5]
  deamc_10d: [algo=deamc]
  jaya: [algo=jaya]
  ijaya: [algo=ijaya]
  pgjaya: [algo=pgjaya]

tables:
  "1":
    title: Table 1, the classic, sorting and adaptive mutations on eight NIST problems
    own: deasc_am
    # Section 4.1: a run succeeds if the stop test ends it, with more than 4 correct digits.
    protocol: &nist [problem=nist, tolerance=1e-10, target=null]
    success_digits: 4
    rank_by: [successes]
    causes:
      - &boxes
        name: our boxes
        text: Our own NIST boxes; the paper gives none, and success and cost depend on them.
  "2":
    title: Table 2, DEAMC, classic DE and DEASC on the NIST problems
    protocol: *nist
    success_digits: 4
    rank_by: [successes, mean_digits, mean_evaluations]
    causes:
      - *boxes
      - name: above the budget
        text: The printed mean is above the stated budget of 240,000.
        algorithm: [de0509]
        function: [Lanczos2, Lanczos3]
        statistic: [mean_evaluations]
  "3":
    title: Table 3, DEAMC and controlled random search on the NIST problems
    protocol: *nist
    success_digits: 4
    rank_by: [successes, mean_digits]
    causes:
      - *boxes
      - name: quoted
        text: Quoted from Tvrdík, Křivý and Mišík (2007), who had their own boxes.
        algorithm: [crs4hc, crs4hce]
      - name: its own stop rule
        text: >-
          The printed runs ended by CRS4HC's own rule, which stops early on the Lanczos problems.
          Ours end by DEAMC's.
        algorithm: [crs4hc]
  "4":
    title: Table 4, distinct optima of the FM synthesiser
    # The paper sets no budget here: runs end by the stop test.
    protocol: [problem=fm, budget=1000000, tolerance=1e-10, target=null]
    causes:
      - name: eight of ten
        text: >-
          The paper counts ten, but its solutions 8 and 9 repeat 5 and 4. Changes of sign turn the
          target into exactly these eight.
  "6":
    title: Table 6, the FM synthesiser
    own: deamc_5d
    protocol: [problem=fm, budget=30000, target=null]
    floor: 1e-10
  "7":
    title: Table 7, RMSE on photovoltaic models
    own: deamc_5d
    protocol: [problem=pv, budget=50000, target=null]
    measure: best_f
    causes:
      - name: others' programs
        text: Written from third parties' programs, with a population of 20 that is from memory.
        algorithm: [jaya, ijaya, pgjaya]
