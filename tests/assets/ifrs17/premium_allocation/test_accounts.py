import math

import pytest
from scipy.stats import lognorm

from chiusura.resources.problems import BookError
from tests.assets.reserving.books import (
    NOISY,
    REGULAR,
    close,
    close_dates,
    complaints,
    flat_curve,
    triangle,
)

PREFIX = "ifrs17.premium_allocation."
CONTRACTS = "contract_id,line,cover_start,cover_end,premium,acquisition_costs"
PERCENT = '[ifrs17]\nrisk_adjustment = "percent_of_claims"\nrisk_adjustment_rate = {}\n'
QUOTA_SHARE = "treaty,product,share,reinsurer,default_probability,commission\nQS,fire,{},Re,{},{}"


def accounts(evaluation):
    """The figures, once every part of every group is seen to roll forward to its closing value."""
    rows = evaluation.table("premium_allocation_movements")
    signed = rows["amount"].mask(rows["line"] == "closing", -rows["amount"])
    residuals = signed.groupby([rows["group"], rows["coverage"], rows["component"]]).sum()
    assert (residuals.abs() < 1e-8).all()
    figures = evaluation.figures("premium_allocation")
    cash = rows["line"].isin(["premiums", "acquisition_paid", "claims_paid"])
    named = {name.removeprefix(PREFIX): value for name, value in figures.items()}
    return named | {"cash": rows.loc[cash, "amount"].sum()}


def history(evaluation):
    return [*history(evaluation.previous), accounts(evaluation)] if evaluation else []


def test_illustrative_example_10(tmp_path):
    def date(unearned, provision, paid):
        return {
            "nonlife_contracts": f"{CONTRACTS}\nA,fire,2021-07-01,2022-04-30,1220,20",
            "nonlife_volumes": "line,unearned_premium,combined_ratio,claims_provision\n"
            f"fire,{unearned},0.82,{provision}",
            "triangles": triangle(paid, last=2020 + len(paid)),
        }

    dates = {
        "2021-06-30": date(0, 0, [[0]]),
        "2021-12-31": date(488, 600, [[0]]),
        "2022-06-30": date(0, 1000, [[0, 0], [0]]),
        "2022-12-31": date(0, 0, [[0, 640], [430]]),
    }
    settings = PERCENT.format(0.06) + '[premium_allocation]\nacquisition_costs = "expensed"'
    periods = history(close_dates(tmp_path, dates, settings=settings))[1:]
    published = {
        "revenue": [732, 488, 0],
        "service_expenses": [656, 424, 10],
        "remaining_coverage": [488, 0, 0],
        "incurred_claims": [636, 1060, 0],
        "cash": [1200, 0, -1070],
    }
    for name, amounts in published.items():
        assert [period[name] for period in periods] == pytest.approx(amounts), name


def test_an_onerous_group_has_a_loss_and_no_csm_and_no_other_group_offsets_it(tmp_path):
    contracts = f"""
        {CONTRACTS},profitability,combined_ratio
        A,fire,2025-07-01,2026-06-30,1000,100,onerous,1.2
        B,fire,2025-07-01,2026-06-30,9000,0,remaining,
    """
    tables = {
        "nonlife_contracts": contracts,
        "nonlife_volumes": "line,unearned_premium,combined_ratio\nfire,5000,0.5",
        "reinsurance": QUOTA_SHARE.format(0.3, 0, 0),
    }
    dates = {"2025-12-31": tables, "2026-03-31": tables}
    evaluation = close_dates(tmp_path, dates, settings=PERCENT.format(0.05))
    loss = 500 * 1.2 * 1.05 - (500 - 50)
    assert [period["loss_component"] for period in history(evaluation)] == pytest.approx(
        [loss, loss / 2]
    )
    rows = evaluation.table("premium_allocation_movements")
    assert "csm" not in rows["component"].tolist()
    recovery = rows.query("held and coverage == 'loss_component' and line == 'closing'")
    assert recovery["amount"].tolist() == pytest.approx([-0.3 * loss / 2])


@pytest.mark.parametrize("method", ["var", "cte"])
def test_quantile_risk_adjustments_are_those_of_a_lognormal_with_macks_error(tmp_path, method):
    settings = f'[premium_allocation]\nrisk_adjustment = "{method}"\nrisk_adjustment_rate = 0.8'
    evaluation = close(tmp_path, settings=settings, triangles=triangle(NOISY))
    reserving = evaluation.figures("claims_reserves")
    mean, error = reserving["reserving.fire.reserve"], reserving["reserving.fire.mack_error"]
    widening = 1 + (error / mean) ** 2
    claims = lognorm(math.sqrt(math.log(widening)), scale=mean / math.sqrt(widening))
    level = claims.ppf(0.8)
    if method == "cte":
        level = claims.expect(lb=level, ub=3 * mean, conditional=True)
    assert accounts(evaluation)["risk_adjustment"] == pytest.approx(level - mean)
    confidence = evaluation.table("premium_allocation_claims")["confidence_level"][0]
    assert confidence == pytest.approx(claims.cdf(level))


def test_cost_of_capital_runs_off_with_the_claims(tmp_path):
    figures = accounts(close(tmp_path, rate=0.04, triangles=triangle(REGULAR)))
    first, second = 160 / 1.04**0.5 + 80 / 1.04**1.5, 80 / 1.04**0.5
    capital_years = 3 * 0.10 * (first / 1.04 + second / 1.04**2)
    assert figures["risk_adjustment"] == pytest.approx(0.06 * capital_years)
    assert figures["profit"] == 0


def test_a_line_taken_as_a_whole_with_its_quota_share(tmp_path):
    volumes = "line,unearned_premium,combined_ratio\nfire,{},0.7"
    treaty = {"reinsurance": QUOTA_SHARE.format(0.25, 0, 0.2)}
    dates = {
        "2024-12-31": treaty
        | {"triangles": triangle(REGULAR, last=2024), "nonlife_volumes": volumes.format(400)},
        "2025-12-31": treaty
        | {
            "triangles": triangle([[50, 80, 100, 110], [100, 160, 200], [200, 320], [300]]),
            "selected_factors": "line,development,factor\nfire,3,1",
            "nonlife_volumes": volumes.format(500),
            "actuals": "product,item,amount\nfire,premiums,1100\nfire,commissions,150",
        },
    }
    evaluation = close_dates(tmp_path, dates, settings=PERCENT.format(0))
    figures, claims = accounts(evaluation), 600 + 10
    assert figures["revenue"] == pytest.approx(1000)
    assert figures["service_expenses"] == pytest.approx(claims + 150)
    assert figures["reinsurance_result"] == pytest.approx(0.25 * (claims - 0.8 * 1000))
    rows = evaluation.table("premium_allocation_movements").query("not held")
    assert rows.loc[rows["line"] == "past_service", "amount"].sum() == pytest.approx(10)


def test_over_a_contracts_life_profit_is_the_cash_kept(tmp_path):
    def date(paid, rate, share, listed=True):
        contract = "\nA,fire,2023-01-01,2023-12-31,1000,120" if listed else ""
        return {
            "curve": flat_curve(rate),
            "nonlife_contracts": CONTRACTS + contract,
            "nonlife_volumes": "line,combined_ratio\nfire,0.95",
            "reinsurance": QUOTA_SHARE.format(share, 0.02, 0.1),
            "triangles": triangle(paid, last=2020 + len(paid)),
            "selected_factors": "line,development,factor\nfire,1,2",
        }

    dates = {
        "2022-12-31": date([[0, 0], [0]], 0.03, 0.2),
        "2023-06-30": date([[0, 0], [0, 0], [90]], 0.02, 0.2),
        "2023-12-31": date([[0, 0], [0, 0], [300]], 0.04, 0.4, listed=False),
        "2024-12-31": date([[0, 0], [0, 0], [300, 650]], 0.01, 0.4, listed=False),
    }
    periods = history(close_dates(tmp_path, dates))
    assert periods[2]["finance_result"] != 0
    assert sum(period["revenue"] for period in periods) == pytest.approx(1000)
    cash = sum(period["cash"] for period in periods)
    assert sum(period["profit"] for period in periods) == pytest.approx(cash)
    ceded = 0.9 * (0.2 * 500 + 0.4 * 500) - (0.2 * 90 + 0.4 * 560)
    assert cash == pytest.approx(1000 - 120 - 650 - ceded)


def test_cover_longer_than_a_year_needs_its_eligibility(tmp_path):
    contracts = f"{CONTRACTS}\nA,fire,2025-01-01,2026-01-02,1,0\nB,fire,2024-02-15,2025-02-15,1,0"
    errors = complaints(
        tmp_path, "error", nonlife_contracts=contracts, nonlife_volumes="line\nfire"
    )
    assert "not eligible" in errors
    assert "row 2" in errors


def test_a_contract_cannot_vanish_while_it_is_in_force(tmp_path):
    line = {"nonlife_volumes": "line\nfire"}
    listed = line | {"nonlife_contracts": f"{CONTRACTS}\nA,fire,2025-07-01,2026-06-30,1,0"}
    with pytest.raises(BookError, match="cover has not ended"):
        accounts(close_dates(tmp_path, {"2025-12-31": listed, "2026-03-31": line}))


def test_cover_that_begins_in_mid_month_is_earned_from_that_day(tmp_path):
    contracts = f"{CONTRACTS}\nA,fire,2025-04-16,2026-04-15,1200,0"
    evaluation = close(tmp_path, nonlife_contracts=contracts, nonlife_volumes="line\nfire")
    assert accounts(evaluation)["remaining_coverage"] == pytest.approx(100 * 3.5)


def test_actual_claims_serve_without_a_triangle_and_are_compared_with_one(tmp_path):
    volumes = "line,premium_next,claims_provision\ncredit,1000,{}"
    actuals = "line,item,amount\ncredit,premiums,1000\ncredit,claims,650\nfire,claims,200"
    dates = {
        "2024-12-31": {
            "triangles": triangle(REGULAR, last=2024),
            "nonlife_volumes": volumes.format(300),
        },
        "2025-12-31": {
            "triangles": triangle([[50, 80, 100, 100], [100, 160, 200], [200, 320], [0]]),
            "nonlife_volumes": volumes.format(380),
            "actuals": actuals + "\ncredit,reinsurance_premiums,70",
        },
    }
    evaluation = close_dates(tmp_path, dates, settings=PERCENT.format(0))
    assert accounts(evaluation)["service_expenses"] == pytest.approx(650 + 380 - 300)
    findings = evaluation.result("premium_allocation").findings
    assert [item["message"] for item in findings if item["severity"] == "gap"] == [
        "The actuals give fire 200 of claims, but IFRS 17 has 160 from its triangles.",
        "The actuals give credit 70 of reinsurance_premiums, but IFRS 17 has 0 from its quota "
        "shares.",
    ]
