import pytest

from tests.assets.reserving.books import REGULAR, close, complaints, triangle

CLAIMS_AT_FOUR_PERCENT = 160 / 1.04**0.5 + 80 / 1.04**1.5


def provisions(folder, **arguments):
    return close(folder, **arguments).figures("nonlife_provisions")


def test_claims_are_discounted_from_mid_year_with_their_handling(tmp_path):
    handling = "line,claims_handling\nfire,5%"
    figures = provisions(
        tmp_path, rate=0.04, triangles=triangle(REGULAR), nonlife_assumptions=handling
    )
    assert figures["bel.claims"] == pytest.approx(1.05 * CLAIMS_AT_FOUR_PERCENT)


def test_run_off_and_interest_shock(tmp_path):
    evaluation = close(tmp_path, rate=0.04, triangles=triangle(REGULAR))
    run_off = evaluation.table("nonlife_run_off")["best_estimate"].tolist()
    assert run_off == pytest.approx([CLAIMS_AT_FOUR_PERCENT, 80 / 1.04**0.5])
    # Rates of one and two years both rise by 70%.
    shocked = evaluation.table("nonlife_interest").set_index("scenario")["shocked"]
    assert shocked["interest_up"] == pytest.approx(160 / 1.068**0.5 + 80 / 1.068**1.5)


def test_combined_ratio_simplification_is_the_papers_formula(tmp_path):
    volumes = """
        line,unearned_premium,future_premium,combined_ratio,acquisition_ratio
        fire,1000,300,0.8,0.15
    """
    evaluation = close(tmp_path, rate=0.04, nonlife_volumes=volumes)
    line = evaluation.table("nonlife_provisions").iloc[0]
    assert line["premium"] == pytest.approx(0.8 * 1000 + (0.8 - 1) * 300 + 0.15 * 300)
    assert line["expected_profit_in_future_premiums"] == pytest.approx(0.05 * 300)


def test_premium_provision_by_cash_flows_follows_the_triangles_pattern(tmp_path):
    figures = provisions(
        tmp_path,
        rate=0.04,
        triangles=triangle(REGULAR),
        nonlife_volumes="line,unearned_premium,loss_ratio,expense_ratio\nfire,1000,0.7,0.1",
        nonlife_assumptions="line,cover_months\nfire,1",
    )
    claims = 700 * (0.5 + 0.3 / 1.04 + 0.2 / 1.04**2)
    assert figures["bel.premium"] == pytest.approx((claims + 100) / 1.04 ** (1 / 24))


def test_a_premium_provision_may_be_negative(tmp_path):
    volumes = "line,future_premium,loss_ratio\nfire,1000,0.6"
    assert provisions(tmp_path, nonlife_volumes=volumes)["bel.premium"] == pytest.approx(-400)


def test_recoverables_lose_the_expected_default_and_share_no_handling(tmp_path):
    figures = provisions(
        tmp_path,
        triangles=triangle(REGULAR),
        nonlife_assumptions="line,claims_handling\nfire,5%",
        reinsurance="treaty,product,share,reinsurer,rating\nQS,fire,0.25,Re,BB",
    )
    lost = 0.5 * (40 * (1 - 0.988**0.5) + 20 * (1 - 0.988**1.5))
    assert figures["recoverables.nonlife"] == pytest.approx(60 - lost)


def test_a_given_provision_stands_with_or_without_a_triangle(tmp_path):
    volumes = "line,claims_provision\nfire,500\ncredit,70"
    figures = provisions(tmp_path, rate=0.04, triangles=triangle(REGULAR), nonlife_volumes=volumes)
    assert figures["bel.claims"] == pytest.approx(570)


@pytest.mark.parametrize(
    ("volumes", "gap"),
    [
        ("line,premium_last\nfire,100", "neither a triangle nor a claims provision"),
        ("line,claims_provision\nfire,100", "paid within a year"),
        ("line,unearned_premium\nfire,100", "no combined_ratio"),
    ],
)
def test_missing_data_is_a_gap(tmp_path, volumes, gap):
    assert gap in complaints(tmp_path, "gap", nonlife_volumes=volumes)


def test_a_book_with_no_business_has_no_provisions(tmp_path):
    assert provisions(tmp_path) == {"bel.claims": 0, "bel.premium": 0, "recoverables.nonlife": 0}
