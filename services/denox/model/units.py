"""Conversions between the units of NOx and ammonia. NOx is counted as NO2."""

LB_PER_TON = 2000
_NO2_G_PER_MOL, _AMMONIA_G_PER_MOL = 46.0055, 17.031
AMMONIA_PER_NOX = _AMMONIA_G_PER_MOL / _NO2_G_PER_MOL  # by weight, at one mole for each mole


def nox_lb_per_h_per_ppm(flue_gas_nm3_per_h: float) -> float:
    return 1e-6 * flue_gas_nm3_per_h / 22.414 * _NO2_G_PER_MOL / 0.45359237
