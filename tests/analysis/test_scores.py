"""The competitions' scores against the official ones, and the standings among their entrants."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from orchestrator import analysis
from orchestrator.analysis.report.comparison import Comparison, Settings
from orchestrator.analysis.report.standings import Standings
from orchestrator.analysis.scores import WEIGHTS, halves
from orchestrator.published import COMPETITIONS, load_entrants
from tests.analysis.frames import joined, report_of, sample, table_of

FILED = Path(__file__).resolve().parents[3] / "shared/data/competitions.csv.gz"
OFFICIAL = {
    "cec2022": {
        **{"EA4eig": 186378.5, "NL-SHADE-LBC": 181915.5, "NL-SHADE-RSP-MID": 155471.5},
        **{"S-LSHADE-DP": 144043, "jSObinexpEig": 142769, "MTT_SHADE": 141119},
        **{"IUMOEAII": 139529.5, "IMPML-SHADE": 122917, "NLSOMACLP": 113623.5, "ZOCMAES": 107714},
        **{"OMCSOMA": 100448.5, "Co-PPSO": 93796, "SPHH_Ensemble": 55075},
    },
    "cec2020": {"j2020": 94.2961, "IMODE": 70.4547, "AGSK": 64.8314},
    "cec2017": {"EBOwithCMAR": 100, "jSO": 91.5748, "DES": 86.4584, "MM_OED": 82.6230},
}
CEC2022 = {"problem": "cec2022", "dim": 10, "budget": 200_000, "source": "run"}


@pytest.fixture(scope="module")
def filed():
    if not FILED.exists():
        pytest.skip("The entrants' runs may not be copied into this project.")
    runs = pd.read_csv(FILED, converters={"error": float})
    names = {"suite": "problem", "algorithm": "algo", "run": "seed"}
    # An import would round these to 6 digits for the tests, which the score must not.
    return runs.rename(columns=names).assign(source="import", significant_digits=6)


@pytest.mark.parametrize("suite", OFFICIAL)
def test_the_official_totals(filed, suite):
    scores = analysis.score(filed[filed["problem"] == suite]).set_index("algo")["score"]
    official = OFFICIAL[suite]
    assert scores[: len(official)].to_dict() == pytest.approx(official, abs=5e-5)
    assert COMPETITIONS[suite].official_order in ((), tuple(scores.index))


def test_the_totals_of_cec2024_with_shared_ranks(filed):
    runs = filed[filed["problem"] == "cec2024"]
    files = runs.groupby("algo")["function"].rank(method="dense").astype(int)
    runs = runs.assign(function=files)[files <= 29]  # the organisers went by the files' numbers
    steps = 300 * runs["target_sample"].fillna(1000)
    runs["curve"] = [np.array([[step, 0.0]]) for step in steps]
    assert list(analysis.score(runs)["score"]) == [61702, 56823, 45146, 43243.5, 34717.5, 30243]


def test_the_shipped_means_are_those_of_the_runs(filed):
    runs = filed.assign(error=filed["error"].mask(filed["error"] <= 1e-8, 0))
    found = runs.groupby(["problem", "dim", "function", "algo"])["error"].agg(["mean", "std"])
    for suite in COMPETITIONS:
        shipped = load_entrants(suite)[["mean", "sd"]]
        np.testing.assert_allclose(shipped, found.loc[suite], rtol=1e-5, atol=1e-12)


def entrant_as_ours(suite, name):
    means = load_entrants(suite).query("algorithm == @name")
    return means.rename(
        columns={"suite": "problem", "mean": "error", "mean_evaluations": "evaluations"}
    ).assign(algo="mine")


def test_the_shipped_means_give_the_official_totals_of_cec2017():
    means = load_entrants("cec2017").pivot(
        index=["dim", "function"], columns="algorithm", values="mean"
    )
    weights = pd.Series([WEIGHTS["cec2017"][dim] for dim, _ in means.index], means.index)
    scores = halves(means, means, weights).nlargest(4, "score")
    assert scores["score"].to_dict() == pytest.approx(OFFICIAL["cec2017"], abs=5e-5)
    assert scores.at["jSO", "error_score"] == pytest.approx(49.689, abs=5e-4)


def test_cec2022_by_hand_and_more_runs_earn_no_more():
    quick = sample("quick", [0, 5], **CEC2022).assign(evaluations_to_target=[100, None])
    slow = sample("slow", [9e-9, 5], **CEC2022).assign(evaluations_to_target=[200, None])
    table = table_of(report_of(joined(quick, slow)), "score")
    assert table.data[["algo", "score"]].to_numpy().tolist() == [["quick", 2.5], ["slow", 1.5]]
    twice = joined(quick, slow, slow.assign(seed=[2, 3]))
    assert list(analysis.score(twice)["score"]) == [2.5, 1.5]


def test_one_score_covers_all_dimensions_and_each_suite_has_its_own():
    def names(*conditions):
        runs = [sample(a, [1], **CEC2022 | own) for a in "ab" for own in conditions]
        return [table.name for table in report_of(joined(*runs)).scores]

    assert names({}, {"dim": 20, "budget": 10**6}, {"problem": "cec2014"}) == ["score"]
    assert names({}, {"problem": "cec2017"}) == ["cec2017_score", "cec2022_score"]


@pytest.mark.parametrize(
    ("suite", "name", "words"),
    [
        ("cec2022", "NL-SHADE-LBC", "place 2 of 14, judged by means on all its 24 problems"),
        ("cec2020", "IMODE", "place 1 of 4"),
    ],
)
def test_an_entrants_twin_shares_its_place(suite, name, words):
    report = report_of(entrant_as_ours(suite, name), published=(suite,))
    assert words in report.answer()[0]
    assert "This is an estimate" in report.answer()[1]
    places = table_of(report, f"published-{suite}-standings").data.set_index("algo")["place"]
    assert places["mine"] == places[f"{name} (published)"]


def test_a_place_does_not_depend_on_our_other_algorithms():
    close = entrant_as_ours("cec2022", "IUMOEAII").query("dim == 10")
    crowd = [entrant_as_ours("cec2022", "jSObinexpEig").assign(algo=name) for name in "abcdef"]
    crowd = [runs.assign(error=runs["error"] * 0.999).query("dim == 10") for runs in crowd]

    def places(*runs):
        whole = Comparison(analysis.prepare(joined(*runs)), Settings(), None)
        (table,) = Standings(whole, "cec2022").tables()
        return table.data.set_index("algo")["place"].to_dict()

    assert places(close).items() <= places(close, *crowd).items()


def test_standings_say_what_they_lack_and_need_the_official_budget():
    runs = joined(
        *(
            sample("mine", [0, 0], f, **CEC2022 | {"problem": "cec2017", "budget": 10**5})
            for f in "57"
        )
    )
    text = report_of(runs, published=("cec2017",)).answer()[0]
    assert (
        "place 1 of 12, judged by means on only 2 of its 116 problems (D = 10), with as few as 2"
        in text
    )
    short = report_of(runs.assign(budget=500), published=("cec2017",))
    assert not short.scores
    assert "the budgets differ" in short.warnings[0]
