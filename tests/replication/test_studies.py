"""The built-in studies and their figures."""

import pandas as pd
import pytest

from orchestrator.published import SOURCES, load_published
from orchestrator.replication.comparison import compare
from orchestrator.replication.design import Design, Selection
from orchestrator.replication.figures import load_figures
from orchestrator.replication.study import load_study
from orchestrator.tracking.record import identity


def design_of(paper, **selection):
    return Design(load_study(paper), Selection(**selection))


@pytest.mark.parametrize("paper", SOURCES)
def test_every_printed_figure_has_a_row_and_its_runs(paper):
    design = design_of(paper, runs=1)
    beside = ["sd", "sd_percent", "r_minus", "p_value"]
    figures = [f for part in design.parts if not part.table.variant_of for f in part.figures]
    assert len(figures) == (~load_published(paper)["statistic"].isin(beside)).sum()
    for part in design.parts:
        for figure in part.figures:
            assert bool(part.cells(figure.cell)) == (
                figure.cell.algorithm in design.study.algorithms
            )
    assert len({identity(spec) for spec in design.plan.specs}) == len(design.plan.specs)


def test_runs_follow_the_papers_protocol():
    specs = design_of("de_r", tables=[4]).plan.specs
    assert len(specs) == 3 * (10 + 1) * 30  # `sums` has two forms
    assert {(s.protocol.budget, s.protocol.target) for s in specs} == {(1_000_000, 1e-20)}
    specs = design_of("de_r", tables=[15], functions=["economics"], runs=1).plan.specs
    assert [(s.problem.dim, s.protocol.budget) for s in specs] == [
        (5, 50_000),
        (5, 100_000),
        (5, 200_000),
    ]
    specs = design_of("asde", tables=[6], algorithms=["asde"], runs=1).plan.specs
    assert all(spec.protocol.budget == 10_000 * spec.problem.dim for spec in specs)


def test_tables_share_their_runs():
    specs = design_of("ijade_tso", tables=[3, 4, 5], runs=2).plan.specs
    assert len(specs) == 7 * 30 * 2
    assert {spec.problem.dim for spec in specs} == {30}


def test_a_mean_is_read_with_its_spread():
    figures = {(f.table, *f.cell[:2], f.statistic): f for f in load_figures(load_study("de_r"))}
    cost = figures["4", "de_r", "steering", "mean_evaluations"]
    assert (cost.printed.value, cost.counted) == (2682.10, 30)
    assert cost.sd == pytest.approx(0.12035 * 2682.10)
    figures = {f.cell[:2]: f for f in load_figures(load_study("epde")) if f.table == "2"}
    assert figures["epde", "1"].sd == 0
    assert figures["epde", "4"].sd is None  # printed as 0, beside a mean of 3.63E-170


def stored_as(design, value_of):
    """A frame of runs as `load_runs` gives it, with made-up values."""
    rows = [
        {"identity": identity(spec), "seed": spec.seed, "best_f": value, "error": value}
        for part in design.parts
        for cell, specs in part.specs.items()
        for spec in specs
        for value in [value_of(cell)]
    ]
    return pd.DataFrame(rows).drop_duplicates("identity").set_index("identity")


def test_ranks_of_the_printed_means_match_the_reference_values():
    run = ["ijade_tso", "sps_lshade_eig", "lshade", "ilshade"]
    design = design_of("ijade_tso", tables=[3, 4], algorithms=run, runs=5)
    means = {f.cell: f.printed.value for f in design.parts[0].figures}
    errors, ranks = compare(design, stored_as(design, means.get))
    (claim,) = errors.claims
    assert claim.printed["ijade_tso"] == pytest.approx(2.9167, abs=1e-4)
    assert claim.standing_in == ["cpi_jade", "gedgwo", "doltlbo"]
    # With errors below 1e-8 counted as 0, the same means put it third.
    assert (claim.printed_place, claim.our_place, claim.verdict) == (1, 3, "does not hold")
    ours = {row.figure.cell.algorithm: row.evidence.ours for row in ranks.rows}
    assert [ours[name] for name in ("ijade_tso", "sps_lshade_eig", "ilshade")] == pytest.approx(
        [3.1333, 3.05, 3.1167], abs=1e-4
    )
    assert {row.verdict.word for row in errors.rows} == {"reproduced"}


def test_the_form_of_sums_that_fits_is_judged_beside_the_printed_one():
    printed, pairs = design_of("de_r", tables=[4], functions=["sums"], runs=1).parts
    assert [f.printed for f in pairs.figures] == [f.printed for f in printed.figures]
    forms = [{s.problem.options.get("sums") for (s,) in p.specs.values()} for p in (printed, pairs)]
    assert forms == [{None}, {"pairs"}]


def test_figures_with_a_target_are_run_to_it():
    (part,) = design_of("de_r", tables=[13], functions=["combustion"], runs=1).parts
    targets = {f.text: part.specs[f.cell][0].protocol.target for f in part.figures}
    assert targets == {"59380.20": 1e-20, "93172.65": 1e-30, "129106.13": 1e-40}


def test_ranks_by_minimum_mean_and_sd():
    design = design_of("ijade_tso", tables=[10], algorithms=["ijade_tso", "csa"], runs=5)
    stored = stored_as(design, lambda cell: 1.0)
    # Its runs have the lowest minimum, and the highest mean and SD. Those of csa are all 1.
    own = [identity(spec) for spec in design.plan.specs if spec.algorithm.name == "ijade_tso"]
    stored.loc[own, "best_f"] = stored.loc[own, "seed"] * 10.0
    (ranks,) = compare(design, stored)
    ours = {(r.figure.cell.algorithm, r.figure.statistic): r.evidence.ours for r in ranks.rows}
    assert [ours["ijade_tso", kind] for kind in ("min_rank", "mean_rank", "sd_rank")] == [1, 6, 6]
    assert [ours["csa", kind] for kind in ("min_rank", "mean_rank", "sd_rank")] == [6, 5, 1]
    assert [claim.printed["mlshade"] for claim in ranks.claims] == [2.67, 2, 3]


def test_a_shared_place_names_the_rivals_that_share_it():
    design = design_of("epde", tables=["pv"], runs=5)
    (fits,) = compare(design, stored_as(design, lambda cell: 0.1 + (cell.algorithm == "besd")))
    (claim,) = fits.claims
    assert (claim.our_place, set(claim.tied)) == (1, {"de", "jade", "shade", "wde"})


def test_figures_of_opposite_sign_have_no_ratio():
    design = design_of("epde", tables=[2], algorithms=["epde"], functions=[12, 13], runs=5)
    (errors,) = compare(design, stored_as(design, lambda cell: 0.97))
    ackley, schaffer = (row.ratio for row in errors.rows)  # printed: −1.78E-16 and 9.70E-03
    assert pd.isna(ackley)
    assert schaffer == pytest.approx(100)


def test_a_table_of_ranks_alone_is_judged_among_the_algorithms_that_we_have():
    design = design_of("asde", tables=[2, 3], dims=[10], runs=5)
    ranks, tests = compare(design, stored_as(design, lambda cell: 1 + (cell.algorithm != "asde")))
    (claim,) = ranks.claims
    assert (claim.blocks, claim.left_out, claim.verdict) == (29, ["amfo"], "holds")
    assert (claim.ours["asde"][0], claim.ours["de"][0]) == (1, 6)
    verdicts = {row.figure.cell.algorithm: row.verdict.word for row in tests.rows}
    assert (verdicts["mfo"], verdicts["amfo"]) == ("reproduced", "published only")


@pytest.mark.parametrize(
    ("paper", "table", "row", "causes"),
    [
        ("asde", 6, ("epsde", "stm6"), ["below the minimum"]),
        ("asde", 6, ("epsde", "pwp201"), []),
        ("asde", 1, ("asde", "1"), ["another instance"]),
        ("ijade_tso", 3, ("ijade_tso", "23"), ["inferred parameters", "200 at the origin"]),
        ("ijade_tso", 3, ("lshade", "23"), []),
    ],
)
def test_known_causes_stand_beside_their_rows(paper, table, row, causes):
    design = design_of(paper, tables=[table], algorithms=row[:1], functions=row[1:], runs=1)
    (comparison,) = compare(design, stored_as(design, lambda cell: 1.0))
    assert [cause.name for cause in comparison.rows[0].causes] == causes


@pytest.mark.parametrize(
    "text",
    [
        "table,function,algorithm,runs,mean,sd\n15,economics,de_r,30,3.50E+00,0.9\n",
        "Table 15\n\nTable;Function;Algorithm;Runs;Mean;SD\n15;Economics;DE-R;30;3,50;0,9\n",
        "table,function,algorithm,runs,statistic,value\n"
        "15,economics,de_r,30,Mean,3.50\n15,economics,de_r,30,SD,0.9\n",
    ],
    ids=["a column each", "a European spreadsheet", "a row each"],
)
def test_a_users_figures_keep_their_digits(tmp_path, text):
    study = load_study("de_r")
    study.figures = str(tmp_path / "figures.csv")
    (tmp_path / "figures.csv").write_text(text, encoding="utf-8-sig")
    (figure,) = load_figures(study)
    assert figure.cell == ("de_r", "economics", None, None, None)
    assert (figure.printed.low, figure.sd, figure.runs) == pytest.approx((3.495, 0.95, 30))
