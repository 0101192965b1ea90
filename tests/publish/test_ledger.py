import html

import pandas as pd
import pytest
from markdown_it import MarkdownIt
from matplotlib.figure import Figure

from wecnb.publish import Reproduction, plain
from wecnb.publish.ledger import write_results
from wecnb.publish.papers import PAPERS, Bound, Number


@pytest.mark.parametrize(
    ("factor", "verdict"),
    [(1.049, "reproduced"), (0.949, "partial"), (1.099, "partial"), (0.899, "not reproduced")],
)
def test_a_number_is_judged_by_its_tolerance(factor, verdict):
    paper = Reproduction("anderlini2016")
    paper.number("regular-power", 70.21 * factor)
    assert paper.rows["regular-power"]["verdict"] == verdict


@pytest.mark.parametrize(
    ("count", "verdict"),
    [(16, "reproduced"), (15, "partial"), (4, "partial"), (3, "not reproduced")],
)
def test_a_statement_is_judged_by_its_share_of_seeds(count, verdict):
    paper = Reproduction("anderlini2016")
    paper.rate("regular-converges", [seed < count for seed in range(20)])
    assert paper.rows["regular-converges"]["verdict"] == verdict


def test_absolute_tolerances_bounds_and_calibration():
    paper = Reproduction("bacelli2015")
    paper.number("regular-force-share", 0.34)
    paper.number("regular-energy-ratio", 0.9, calibrated=True)
    paper.bound("odd-harmonics", 0.002)
    verdicts = [row["verdict"] for row in paper.rows.values()]
    assert verdicts == ["reproduced", "calibrated", "not reproduced"]


def test_few_seeds_are_flagged_and_nan_is_refused():
    paper = Reproduction("anderlini2016")
    paper.rate("regular-converges", [True] * 5)
    assert "57% to 100%" in paper.rows["regular-converges"]["ours"]  # Wilson: n / (n + 1.96²)
    assert "provisional" in paper.rows["regular-converges"]["ours"]
    with pytest.raises(ValueError, match="regular-power = nan kW"):
        paper.number("regular-power", float("nan"))


def test_a_scorecard_needs_every_claim_and_figure(tmp_path, monkeypatch):
    monkeypatch.setenv("WECNB_OUT", str(tmp_path))
    paper = Reproduction("bacelli2015")
    for name, claim in paper.paper.claims.items():
        {Number: paper.number, Bound: paper.bound}[type(claim)](name, 0.9)
    for number in range(1, 10):
        paper.figure(number, Figure((1, 1)), "A caption.")
    with pytest.raises(ValueError, match="has not produced fig10"):
        paper.scorecard()
    paper.figure(10, Figure((1, 1)), "A caption.")
    paper.scorecard()
    write_results(tmp_path)
    results = pd.read_csv(tmp_path / "results.csv")
    assert ",".join(results.columns) == "paper,id,printed,ours,unit,tolerance,verdict"
    assert list(results["id"]) == list(PAPERS["bacelli2015"].claims)
    assert len(list((tmp_path / "figures" / "bacelli2015").iterdir())) == 20


def test_outside_text_stays_text():
    name = "<img src=x> *é* [a](b) `c` | $d$"
    rendered = MarkdownIt().renderInline(plain(name))
    assert "<" not in rendered and html.unescape(rendered) == name
