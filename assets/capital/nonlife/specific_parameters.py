"""A line's standard deviations: the legal ones, blended with the company's own (Annex XVII)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from chiusura.assets.capital.nonlife.rules import NonlifeRules
from chiusura.assets.common.findings import Finding, Refusal
from chiusura.assets.common.months import Floats


@dataclass(frozen=True)
class Sigmas:
    sigma_premium: float
    sigma_reserve: float
    non_proportional_factor: float
    premium_credibility: float
    reserve_credibility: float


@dataclass(frozen=True)
class Experience:
    """What the company knows of its own lines."""

    parameters: pd.DataFrame
    history: pd.DataFrame
    origins: pd.DataFrame  # claims_reserves
    reserving: dict[str, float]  # the figures of that step

    def of(self, line: str) -> dict[str, Any]:
        rows = self.parameters[self.parameters["line"] == line].to_dict("records")
        return {key: value for row in rows for key, value in row.items() if pd.notna(value)}

    def estimate(self, line: str, risk: str) -> tuple[float, int]:
        """The company's own standard deviation and its years of data, which are 0 without one."""
        given = self.of(line)
        years = self.history[(self.history["line"] == line) & (self.history["risk"] == risk)]
        if len(years):
            return lognormal_sigma(years["volume"].to_numpy(), years["loss"].to_numpy()), len(years)
        if risk == "reserve" and given.get("reserve_from_triangle"):
            return self._from_triangle(line)
        if f"{risk}_sigma" in given:
            return given[f"{risk}_sigma"], given["years"]
        return 0.0, 0

    def _from_triangle(self, line: str) -> tuple[float, int]:
        reserve = self.reserving[f"reserving.{line}.reserve"]
        error = self.reserving[f"reserving.{line}.one_year_error"]
        if reserve <= 0 or error <= 0:
            rows = self.parameters.index[self.parameters["line"] == line].tolist()
            message = f"The triangle of {line} gives no reserve, or no error, to take a ratio of."
            column, remedy = "reserve_from_triangle", "Set it to false."
            raise Refusal(Finding("error", message, remedy, "nonlife_parameters", column, rows))
        origins = self.origins.loc[self.origins["line"] == line, "origin"]
        return error / reserve, origins.str[:4].nunique()


def line_sigmas(line: str, experience: Experience, rules: NonlifeRules) -> Sigmas:
    given = experience.of(line)
    entitled = given.get("excess_of_loss") or not rules.non_proportional_needs_cover
    legal_factor = rules.non_proportional_factor.get(line, 1.0) if entitled else 1.0
    factor = given.get("non_proportional_factor", legal_factor)

    def blended(risk: str, standard: float) -> tuple[float, float]:
        own, years = experience.estimate(line, risk)
        weight = credibility(line, years, rules)
        return weight * own + (1 - weight) * standard, weight

    premium, premium_weight = blended("premium", rules.premium_sigma[line])
    reserve, reserve_weight = blended("reserve", rules.reserve_sigma[line])
    return Sigmas(premium * factor, reserve, factor, premium_weight, reserve_weight)


def credibility(line: str, years: int, rules: NonlifeRules) -> float:
    scale = rules.long_tail_credibility if line in rules.long_tail_lines else rules.credibility
    beyond_least = years - rules.credibility_years
    return scale[min(beyond_least, len(scale) - 1)] if beyond_least >= 0 else 0.0


def lognormal_sigma(volumes: Floats, losses: Floats) -> float:
    """Maximum likelihood for lognormal losses whose variance is quadratic in the volume.

    This is the premium risk method, and reserve risk method 1, with its correction for bias.
    """
    years, logs = len(volumes), np.log(losses / volumes)
    if np.ptp(logs) < 1e-12:
        return 0.0

    def fitted(mixing: float, log_variation: float) -> tuple[float, float]:
        spread = (1 - mixing) * volumes.mean() / volumes + mixing
        precision = 1 / np.log1p(spread * np.exp(2 * log_variation))
        log_ratio = (years / 2 + np.sum(precision * logs)) / np.sum(precision)
        misfit = np.sum(precision * (logs + 0.5 / precision - log_ratio) ** 2 - np.log(precision))
        return float(misfit), float(np.exp(log_variation + log_ratio))

    # The likelihood is nearly flat in the mixing parameter, so start from both of its ends.
    fits = [
        minimize(
            lambda point: fitted(*point)[0],
            [mixing, np.log(logs.std())],
            bounds=[(0, 1), (-30, 5)],
            tol=1e-13,
        )
        for mixing in (0.0, 1.0)
    ]
    best = min(fits, key=lambda fit: fit.fun)
    return fitted(*best.x)[1] * float(np.sqrt((years + 1) / (years - 1)))
