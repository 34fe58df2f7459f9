import pytest

from tests.assets.best_estimate.cases import TERM, V, by_product, policy, valued

TREATIES = """
    treaty,product,share,reinsurer,rating,default_probability,recovery,retention,limit,commission
    paper,endowment,0.3,Re,,0.02,0,,,
    quota,term,0.4,Re,,0.02,0.5,,,0.1
    surplus,large,1,Re,BBB,,0.5,1000,3000,
"""
CASES = {
    "endowment": ({"kind": "endowment", "mortality_table": "tenth"}, policy(3, sum_assured=1000)),
    "term": (
        TERM | {"expense_per_policy": 5, "commission": 0.2},
        policy(sum_assured=1000, annual_premium=8, local_reserve=10),
    ),
    "large": (TERM, [policy(1, sum_assured=amount) for amount in (500, 2500, 9000)]),
}


@pytest.fixture(scope="module")
def evaluation(tmp_path_factory):
    return valued(tmp_path_factory.mktemp("treaties"), CASES, reinsurance=TREATIES)


def ceded_term(deaths):
    def kept(years):
        return 0.5 + 0.5 * 0.98**years

    claims = 1000 * deaths * (V * kept(1) + (1 - deaths) * V**2 * kept(2))
    return 0.4 * (claims - 0.9 * 8 * (1 + (1 - deaths) * V * kept(1)))


def test_a_30_percent_quota_share_follows_the_papers_formula(evaluation):
    outgo = {1: 100, 2: 90, 3: 810}
    expected = 0.3 * sum(0.98**year * amount * V**year for year, amount in outgo.items())
    assert by_product(evaluation, "recoverables")["endowment"] == pytest.approx(expected)


def test_the_reinsurer_takes_premiums_less_commission_and_no_expenses(evaluation):
    assert by_product(evaluation, "recoverables")["term"] == pytest.approx(ceded_term(0.01))
    assert by_product(evaluation, "ceded_local_reserve")["term"] == pytest.approx(4)


def test_a_surplus_takes_the_layer_above_the_retention(evaluation):
    claims = 0.01 * (0 + 1500 + 3000) * V
    assert by_product(evaluation, "before_default", "recoverables")["large"] == pytest.approx(
        claims
    )
    # Credit quality step 3 defaults with probability 0.24% (Art. 199).
    assert by_product(evaluation, "recoverables")["large"] == pytest.approx(claims * (1 - 0.0012))


def test_recoverables_move_in_a_stress(evaluation):
    shocked = by_product(evaluation, "recoverables_net", "shocked_best_estimate_mortality")
    assert shocked["term"] == pytest.approx(ceded_term(0.0115))
    assert shocked["large"] == pytest.approx(0.0115 * 4500 * V * (1 - 0.0012))
