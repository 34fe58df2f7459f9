import pytest

from chiusura.assets.capital.basic import net_above_gross


@pytest.mark.parametrize(("net_basic", "warnings"), [(90.0, 0), (100.0, 0), (104.0, 1)])
def test_a_higher_net_charge_is_a_warning_only_if_it_raises_the_basic_scr(net_basic, warnings):
    figures = {"scr.basic": 100.0, "scr.net.basic": net_basic}
    figures |= {"scr.life.lapse": 20.0, "scr.net.life.lapse": 30.0}
    findings = net_above_gross(figures)
    assert len(findings) == warnings
    assert all("scr.life.lapse (30.00 against 20.00)" in finding.message for finding in findings)
