import numpy as np
import pytest

from chiusura.assets.scenarios.components import deviations, principal_components

# Four segregated funds over ten years, in basis points: the risk-free rate, then their returns.
HISTORY = np.array(
    [
        [355, 365.65, 390.50, 347.90, 347.90],
        [370, 388.50, 414.40, 358.90, 370.00],
        [395, 426.60, 462.15, 406.85, 383.15],
        [410, 436.65, 451.00, 410.00, 426.40],
        [420, 441.00, 453.60, 415.80, 462.00],
        [435, 443.70, 474.15, 421.95, 474.15],
        [446, 446.00, 454.92, 423.70, 490.60],
        [470, 465.30, 474.70, 437.10, 479.40],
        [465, 458.96, 460.35, 427.80, 478.95],
        [455, 432.25, 445.90, 432.25, 445.90],
    ]
)
COMPONENTS = principal_components(HISTORY[:, 1:] - HISTORY[:, :1])


def test_the_published_components():
    assert COMPONENTS.means == pytest.approx([8.361, 26.067, -13.875, 13.745], abs=5e-4)
    assert COMPONENTS.variances == pytest.approx([961.46, 422.76, 30.45, 18.63], abs=5e-3)
    first = [0.48896, 0.749321, 0.434404, -0.103584]
    assert COMPONENTS.vectors[:, 0] == pytest.approx(first, abs=1e-4)


def test_the_published_first_draw_on_two_components():
    drawn = deviations(COMPONENTS, np.array([[[0.253347], [2.575829]]]))
    assert drawn.ravel() == pytest.approx([20.4493, 34.3428, -11.4076, 65.1838], abs=5e-3)
