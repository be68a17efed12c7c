# EPDE on 14 classic functions and photovoltaic models
own: epde

# Section V-A: 50 individuals, and F = CR = 0.5.
algorithms:
  epde: [algo=epde]
  de: [algo=de, algo.population=50, algo.F=0.5, algo.CR=0.5]
  jade: [algo=jade, algo.population=50]
  shade: [algo=shade, algo.population=50]
  wde: [algo=wde, algo.population=50]
  besd: [algo=besd, algo.population=50]

tables:
  "2":
    title: Table II, errors on the classic functions, D = 30
    covers: [II]
    # 3,000 generations after the first population.
    protocol: [problem=classic, budget=150050, target=null]
    causes:
      - name: centred optimum
        text: The optimum lies at the box's centre, where the opposition step leads.
        algorithm: [epde]
      - name: vanishing errors
        text: Both means are below 1e-90, where one late run sets the mean. The table has no floor.
        algorithm: [epde]
        function: [2, 4, 8]
      - name: stated box
        text: >-
          We use the ±100 of the paper's Table I. WDE's printed figures fit the customary boxes
          instead: ±10 on f5, ±1.28 on f10, ±5.12 on f11 and ±32 on f12.
        function: [5, 10, 11, 12]
      - name: one continued run
        text: >-
          The printed column fits one run that was continued ten times, not independent runs: in
          most rows SD/mean is √10, and the mean is a tenth of the result of one budget.
        algorithm: [besd]
      - name: unclear figure
        text: The printed SD is too small for the printed minimum and mean.
        algorithm: [besd]
        function: [5]
  pv:
    title: Tables IV to IX, best RMSE on photovoltaic models
    covers: [4, 5, 6, 7, 8, 9, IV, V, VI, VII, VIII, IX]
    protocol: [problem=pv, budget=150050, target=null]
    measure: best_f
    # The best known 9.86e-4 is printed as 9.8E-04, and n = 1.48 as 1.4.
    truncated: true
    causes:
      - name: no budget given
        text: >-
          The paper gives no budget here, so we keep that of Table II. Its captions say 20 runs,
          and its text 30.
      - name: another box
        text: The printed parameters (Iph = 0.21 A) suggest strings in parallel, so another box.
        function: [pwp201]
