"""Non-life and composite books through the command line."""

import math
import re

import pytest

from tests.assets.reserving.books import YEAR_END, flat_curve, nonlife_book, triangle
from tests.books import evaluate, example, write_book
from tests.paths import PUBLIC, needs_public_data
from tests.pipelines.support import closed, command, edit

NONLIFE_STEPS = {"claims_reserves", "nonlife_provisions", "nonlife_capital", "premium_allocation"}


def life_steps(steps):
    return [step for step in steps if re.search("best_estimate|scenario|^life_", step)]


def test_the_composite_example_closes_replays_and_keeps_its_life_projections(tmp_path):
    book = tmp_path / "book"
    assert command("init", book, "--example", "composite").status == 0
    first = closed(book)
    figures = first["figures"]
    assert [said for said in first["warnings"] if not said.startswith("The net charge")] == []
    assert life_steps(first["computed"])
    life = figures["bel.product.term"] + figures["bel.product.savings"]
    nonlife = figures["bel.claims"] + figures["bel.premium"]
    assert figures["bel.total"] == pytest.approx(life + nonlife)
    assert figures["movement.bel.closing"] == pytest.approx(figures["bel.total"])
    assert figures["ifrs17.revenue"] > figures["ifrs17.premium_allocation.revenue"] > 0
    shares = [figures[f"mcr.notional.{business}.scr"] for business in ("life", "nonlife")]
    assert sum(shares) == pytest.approx(figures["scr.total"])

    edit(book / YEAR_END / "triangles.csv", "fire,2025,1,4096100", "fire,2025,1,4596100")
    second = closed(book)
    assert NONLIFE_STEPS.issubset(second["computed"])
    assert life_steps(second["computed"]) == []
    assert second["figures"]["ratio.scr"] < figures["ratio.scr"]
    assert command("replay", book, "--run", first["run"]).status == 0


def test_a_non_life_company_from_its_four_tables_to_its_solvency_ratio(tmp_path):
    tables = {
        "triangles": triangle([[50, 80, 100], [100, 160], [200]]),
        "nonlife_volumes": "line,premium_next,premium_last,unearned_premium,combined_ratio\n"
        "fire,500,400,200,0.9",
        "reinsurance": "treaty,product,share,reinsurer,default_probability\nQS,fire,0.25,Re,0",
        "supplied": "figure,amount\nscr.nonlife.catastrophe,60\nscr.market,0\nscr.default,0",
        "holdings": "holding_id,asset_class,market_value\nA,cash,800",
    }
    book = nonlife_book(tmp_path, {YEAR_END: tables}, settings="[mcr]\nabsolute_floor = 0")
    result = closed(book)
    assert life_steps(result["computed"] + result["reused"]) == []

    premium, reserve = 0.8 * 0.08 * 375, 0.10 * 180
    risk = 3 * math.sqrt(premium**2 + premium * reserve + reserve**2)
    basic = math.sqrt(risk**2 + 2 * 0.25 * risk * 60 + 60**2)
    expected = {
        "bel.total": 240 + 180,
        "recoverables.total": 0.25 * 420,
        "scr.basic": basic,
        "scr.total": basic + 0.03 * 420,
        "mcr.linear": 0.094 * 315 + 0.075 * 300,
        "own_funds.excess_of_assets": 800 - 315 - result["figures"]["risk_margin.total"],
    }
    assert {name: result["figures"][name] for name in expected} == pytest.approx(expected)


def test_a_life_book_has_no_non_life_step(tmp_path):
    evaluation = evaluate(example("alpha", tmp_path))
    assert [evaluation.result(step) for step in NONLIFE_STEPS] == [None] * len(NONLIFE_STEPS)


@needs_public_data
def test_a_public_triangle_closes_as_it_is_published(tmp_path):
    files = {
        "company.toml": 'name = "Danni"\nkind = "non_life"',
        "curve.csv": flat_curve(0.02),
        "2010-12-31/triangles/fire.csv": (PUBLIC / "triangles" / "taylor_ashe.csv").read_bytes(),
    }
    figures = closed(write_book(tmp_path, files))["figures"]
    found = [figures[f"reserving.fire.{x}"] for x in ("reserve", "mack_error", "one_year_error")]
    assert [round(value) for value in found] == [18_680_856, 2_447_095, 1_778_968]
