# DE-R on systems of nonlinear equations
own: de_r

# Tables 1 and 3. The paper names no repair; redrawing is our reading for DE-R as well.
algorithms:
  de_r: [algo=de_r]
  de59_50:
    [algo=de, algo.F=0.5, algo.CR=0.9, algo.population=50, algo.replacement=immediate,
     algo.repair=redraw]
  de59_100:
    [algo=de, algo.F=0.5, algo.CR=0.9, algo.population=100, algo.replacement=immediate,
     algo.repair=redraw]

tables:
  "4":
    title: Table 4, evaluations to a sum of squares below 1e-20
    protocol: [problem=systems, budget=1000000, target=1e-20]
    rank_by: [successes, mean_evaluations]
    causes:
      - name: printed equation
        text: >-
          The printed figures do not fit the printed third equation of `sums`. They fit one equation
          for each pair of variables: see table 4-pairs.
        function: [sums]
      - name: trapped runs
        text: >-
          About 6 % of DE-R's runs are trapped in a local minimum, so whether 30 runs include one is
          chance.
        algorithm: [de_r]
        function: [rosenbrock]
  4-pairs:
    title: Table 4 again, with the third equation of `sums` split into pairs
    variant_of: "4"
    protocol: [problem=systems, budget=1000000, target=1e-20]
    protocol_of:
      sums: [problem.sums=pairs]
    rank_by: [successes, mean_evaluations]
    causes:
      - name: inferred form
        text: This form is inferred from its fit to these figures, against the paper's text.
  "12":
    title: Tables 12 to 14, evaluations to sums of squares of 1e-20, 1e-30 and 1e-40
    covers: [13, 14]
    # The targets stand with the printed figures.
    protocol: [problem=systems, budget=1000000]
  "15":
    title: Table 15, mean square at fixed budgets, neurophysiology and economics
    # Section 4.2. The budgets stand with the printed figures.
    protocol: &fixed_budget [problem=systems, problem.variant=mean, target=null]
    causes:
      - &rounding
        name: rounding error
        text: Mean squares near 1e-32 and below are rounding error, set by the order of operations.
        function: [economics, chemical]
  "16":
    title: Table 16, mean square at fixed budgets, chemical equilibrium and combustion
    protocol: *fixed_budget
    causes: [*rounding]
