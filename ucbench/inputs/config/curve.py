"""`[fuel]` as a fuel curve."""

from itertools import pairwise

from ucbench.inputs.config.schema import Table
from ucbench.inputs.config.source import Source
from ucbench.model.unit import FuelCurve, PiecewiseCurve, PolynomialCurve

Point = tuple[float, float]

# Published points are rounded, so a straight stretch may bend the wrong way by this share of the heat.
NOISE = 1e-9
_KEYS = {
    "linear": ("alpha_mw", "beta", "gamma_per_mw", "taylor_at_mw"),
    "quadratic": ("alpha_mw", "beta", "gamma_per_mw"),
    "piecewise": ("points",),
}


def build_curve(source: Source, fuel: Table, p_min: float, p_max: float) -> FuelCurve:
    kind = fuel["curve"]
    if kind != "piecewise" and fuel["points"] and fuel["beta"] is None:
        raise source.error(
            ("fuel", "points"), f'the curve is {kind}; to use points write curve = "piecewise"'
        )
    for name, value in fuel.items():
        if name not in ("curve", *_KEYS[kind]) and value:
            source.notice(("fuel", name), f"not used, since the curve is {kind}")
        elif name in _KEYS[kind] and name != "taylor_at_mw" and value is None:
            raise source.error(("fuel", name), f"missing; a {kind} curve needs it")
    if kind == "piecewise":
        return _piecewise(source, [(power, heat) for power, heat in fuel["points"]], p_min, p_max)
    alpha, beta, gamma = fuel["alpha_mw"], fuel["beta"], fuel["gamma_per_mw"]
    if gamma < 0:
        raise source.error(
            ("fuel", "gamma_per_mw"), f"{gamma:g} makes the curve non-convex; it must be 0 or more"
        )
    if kind == "quadratic":
        return PolynomialCurve(alpha, beta, gamma)
    if fuel["taylor_at_mw"] is None:
        fuel["taylor_at_mw"] = (p_min + p_max) / 2
    at = fuel["taylor_at_mw"]
    return PolynomialCurve(alpha - gamma * at**2, beta + 2 * gamma * at)


def _piecewise(source: Source, points: list[Point], p_min: float, p_max: float) -> PiecewiseCurve:
    key = ("fuel", "points")
    for (before, _), (after, _) in pairwise(points):
        if after - before <= NOISE * p_max:
            raise source.error(key, f"power must rise from point to point, and {after:g} follows {before:g}")
    first, last = points[0][0], points[-1][0]
    if first > p_min + NOISE * p_max or last < p_max - NOISE * p_max:
        raise source.error(
            key,
            f"they span {first:.10g} to {last:.10g} MW, and the band is {p_min:.10g} to {p_max:.10g} MW",
        )
    noise = NOISE * max(abs(heat) for _, heat in points)
    for left, middle, right in zip(points, points[1:], points[2:], strict=False):
        if _above_chord(left, middle, right) > noise:
            raise source.error(
                key,
                f"the curve is not convex: its slope falls from {_slope(left, middle):.10g} to "
                f"{_slope(middle, right):.10g} at {middle[0]:g} MW; lower or remove that point",
            )
    return PiecewiseCurve(tuple(lower_hull(points)))


def lower_hull(points: list[Point]) -> list[Point]:
    """The corners of the highest convex curve under points of rising power."""
    hull: list[Point] = []
    for point in points:
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    return hull


def _slope(left: Point, right: Point) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


def _above_chord(left: Point, middle: Point, right: Point) -> float:
    return middle[1] - left[1] - _slope(left, right) * (middle[0] - left[0])
