"""Least squares for each model. In the right variables, each is linear in its coefficients, or very nearly."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from metrology import its90
from metrology.curves.characteristic import Characteristic, Coefficients, Model
from metrology.its90 import KELVIN

_REFITS = 4  # each gains about as many digits as b or d has zeros


@dataclass(frozen=True)
class Form:
    """A model as `target = row · parameters`, where `equation(t, value)` gives the row and the target."""

    model: Model
    names: tuple[str, ...]
    equation: Callable[[float, float], tuple[list[float], float]]
    coefficients: Callable[[np.ndarray], dict[str, float]]
    origin: float = 0.0
    subrange: int | None = None
    about: Callable[[Coefficients], "Form"] | None = None
    """For a model that is linear only near its solution: the same form, about better coefficients."""


def callendar_van_dusen(fit_C: bool, held_C: float = 0.0) -> Form:
    def equation(t: float, R: float) -> tuple[list[float], float]:
        cold = (t - 100) * t**3 if t < 0 else 0.0
        return ([1, t, t * t, cold] if fit_C else [1 + held_C * cold, t, t * t]), R

    def coefficients(p: np.ndarray) -> dict[str, float]:
        return {"R0": p[0], "A": p[1] / p[0], "B": p[2] / p[0], "C": p[3] / p[0] if fit_C else held_C}

    return Form("callendar-van-dusen", ("R0", "A", "B", "C")[: 3 + fit_C], equation, coefficients)


def steinhart_hart() -> Form:
    def equation(t: float, R: float) -> tuple[list[float], float]:
        if R <= 0:
            raise ArithmeticError("a resistance must be positive")
        return [1, math.log(R), math.log(R) ** 3], 1 / (t + KELVIN)

    return Form("steinhart-hart", ("A", "B", "C"), equation, lambda p: dict(zip("ABC", p, strict=True)))


def its90_deviation(degree: int, near_R_TPW: float) -> Form:
    """W_r = W - a(W - 1) - b(W - 1)² - … is a polynomial in R, whose value is 1 at R_TPW."""

    def equation(t: float, R: float) -> tuple[list[float], float]:
        return [(R / near_R_TPW - 1) ** power for power in range(degree + 1)], its90.reference(t)[0]

    def coefficients(p: np.ndarray) -> dict[str, float]:
        x = 0.0
        for _ in range(20):
            W_r, slope = its90.polynomial(p.tolist(), x)
            x -= (W_r - 1) / slope
        about_TPW = np.polynomial.Polynomial(p)(np.polynomial.Polynomial([x, 1 + x])).coef
        deviations = [1 - about_TPW[1], *-about_TPW[2:]]
        return {"R_TPW": near_R_TPW * (1 + x), **dict(zip("abc", deviations, strict=False))}

    return Form("its-90", ("R_TPW", *"abc"[:degree]), equation, coefficients)


def its90_subrange(number: int, near: Coefficients) -> Form:
    """The deviation function of a sub-range. `near` has a guess of R_TPW, and may have guesses of a, b and c."""
    names = its90.SUBRANGES[number].coefficients
    near_R_TPW = near["R_TPW"]
    if number != its90.ARGON_SUBRANGE and "d" not in names:
        return replace(its90_deviation(len(names), near_R_TPW), subrange=number)

    # ln W and W(Al) depend on the coefficients sought, so they are taken from the guess, and the fit is repeated.
    W_aluminium = its90.aluminium_ratio(near)

    def equation(t: float, R: float) -> tuple[list[float], float]:
        terms = its90.deviation_terms(R / near_R_TPW, number, W_aluminium)
        return [1.0, *(term for term, _ in terms.values())], its90.reference(t)[0]

    def coefficients(p: np.ndarray) -> dict[str, float]:
        scale = 1 + (1 - p[0]) / p[1]  # R_TPW over its guess: where the fitted W_r is 1
        return {"R_TPW": near_R_TPW * scale, "a": 1 - p[1] * scale, **dict(zip(names[1:], -p[2:], strict=True))}

    def about(better: Coefficients) -> Form:
        return its90_subrange(number, better)

    return Form("its-90", ("R_TPW", *names), equation, coefficients, subrange=number, about=about)


def polynomial(degree: int, origin: float = 0.0) -> Form:
    names = tuple(f"a{power}" for power in range(degree + 1))
    return Form(
        "polynomial",
        names,
        lambda t, value: ([(t - origin) ** power for power in range(degree + 1)], value),
        lambda p: dict(zip(names, p, strict=True)),
        origin,
    )


class Fit:
    """A fitted curve. Its uncertainty joins the points' covariance, propagated, and the residuals' scatter."""

    def __init__(
        self,
        form: Form,
        temperatures: Sequence[float],
        values: Sequence[float],
        covariance: np.ndarray | None = None,
        weighted: bool = False,
    ) -> None:
        self.form = form
        rows, targets = zip(*map(form.equation, temperatures, values), strict=True)
        design, target = np.array(rows, dtype=float), np.array(targets)
        self.spare_points = len(values) - len(form.names)
        estimator = _estimator(design, np.ones(len(values)))
        self._parameters = estimator @ target
        # How a change of each point's value shows in the equation's residual.
        gains = np.array(list(map(self._gain, temperatures, values)))
        covariance = np.zeros((len(values),) * 2) if covariance is None else covariance * np.outer(gains, gains)
        weights = np.ones(len(values))
        if weighted and np.all(np.diag(covariance) > 0):
            weights = 1 / np.sqrt(np.diag(covariance))
            estimator = _estimator(design, weights)
            self._parameters = estimator @ target
        residuals = weights * (target - design @ self._parameters)
        variance = float(residuals @ residuals) / self.spare_points if self.spare_points else 0.0
        self._covariance = estimator @ (covariance + np.diag(variance / weights**2)) @ estimator.T
        coefficients = self._coefficients(self._parameters)
        if not all(abs(value) < 1e30 for value in coefficients.values()):
            raise OverflowError
        self.curve = Characteristic.model_construct(
            model=form.model,
            coefficients=coefficients,
            low=min(temperatures),
            high=max(temperatures),
            origin=form.origin,
            subrange=form.subrange,
        )

    def u_at(self, t: float) -> float:
        """The standard uncertainty of the curve's value at t, in the value's unit."""
        value = self.curve.at(t)[0]
        row = np.array(self.form.equation(t, value)[0], dtype=float)
        return math.sqrt(max(float(row @ self._covariance @ row), 0.0)) / abs(self._gain(t, value))

    def coefficient_uncertainties(self) -> dict[str, float]:
        steps = np.sqrt(np.abs(np.diag(self._covariance))) * 1e-3
        jacobian = np.zeros((len(steps), len(steps)))
        for column in np.flatnonzero(steps):
            moved = self._coefficients(self._parameters + np.eye(len(steps))[column] * steps[column])
            jacobian[:, column] = [(moved[n] - self.curve.coefficients[n]) / steps[column] for n in self.form.names]
        variances = np.abs(np.diag(jacobian @ self._covariance @ jacobian.T))
        return {name: math.sqrt(variance) for name, variance in zip(self.form.names, variances, strict=True)}

    def _coefficients(self, parameters: np.ndarray) -> dict[str, float]:
        with np.errstate(all="raise", under="ignore"):
            return {name: float(value) for name, value in self.form.coefficients(parameters).items()}

    def _gain(self, t: float, value: float) -> float:
        step = max(abs(value), 1e-3) * 1e-6
        (row, target), (moved_row, moved_target) = self.form.equation(t, value), self.form.equation(t, value + step)
        return float(moved_target - target - np.subtract(moved_row, row) @ self._parameters) / step


def fit(
    form: Form,
    temperatures: Sequence[float],
    values: Sequence[float],
    covariance: np.ndarray | None = None,
    weighted: bool = False,
) -> Fit:
    """The fit of any form: one that is linear only near its solution is fitted again about what was found."""
    found = Fit(form, temperatures, values, covariance, weighted)
    if form.about:
        for _ in range(_REFITS):
            found = Fit(form.about(found.curve.coefficients), temperatures, values, covariance, weighted)
    return found


def _estimator(design: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The matrix that takes targets to parameters. Columns are scaled first: t⁴ dwarfs 1."""
    with np.errstate(all="raise", under="ignore"):
        weighted = design * weights[:, None]
        scale = np.linalg.norm(weighted, axis=0)
        if np.linalg.matrix_rank(weighted / scale) < design.shape[1]:
            raise ArithmeticError("the points do not determine the coefficients")
        estimator: np.ndarray = np.linalg.pinv(weighted / scale) / scale[:, None] * weights
        return estimator
