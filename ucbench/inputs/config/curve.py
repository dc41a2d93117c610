"""`[fuel]`, or the same keys of a `[[mode]]`, as a fuel curve."""

from bisect import bisect
from itertools import pairwise

from ucbench.inputs.config.document.schema import DATA_SHEET_KEYS, Table
from ucbench.inputs.config.document.source import Key, Source
from ucbench.model.series import LARGEST
from ucbench.model.unit import FuelCurve, Linearisation, PiecewiseCurve, PolynomialCurve

Point = tuple[float, float]

# A straight stretch may bend the wrong way by this share of the heat, as floats round, and still be convex.
NOISE = 1e-9
KJ_PER_KWH, BTU_PER_KWH = 3600, 3412.141633
# The keys that each form of curve reads.
_KEYS = {
    "linear": ("alpha_mw", "beta", "gamma_per_mw", "taylor_at_mw"),
    "quadratic": ("alpha_mw", "beta", "gamma_per_mw"),
    "piecewise": ("points",),
} | {name: (name,) for name in DATA_SHEET_KEYS}
_CURVE_KEYS = ("alpha_mw", "beta", "gamma_per_mw", "taylor_at_mw", "points")


def curve_form(fuel: Table) -> str:
    """How a checked `[fuel]` gives its curve: a data sheet's key if it has one, else the word of `curve`."""
    return next((name for name in DATA_SHEET_KEYS if fuel.get(name) is not None), fuel["curve"] or "linear")


def build_curve(
    source: Source, key: Key, fuel: Table, p_min: float, p_max: float
) -> tuple[FuelCurve, Linearisation | None]:
    """Fills in `curve` and `taylor_at_mw`, so that a record shows what was used."""
    form = curve_form(fuel)
    _check_form(source, key, fuel, form)
    if form in DATA_SHEET_KEYS:
        fuel["curve"] = "piecewise"
        return _piecewise(
            source, (*key, form), _heat_points(source, key, form, fuel[form], p_max), p_min, p_max
        ), None
    fuel["curve"] = form
    if form == "piecewise":
        return _piecewise(
            source, (*key, "points"), [(power, heat) for power, heat in fuel["points"]], p_min, p_max
        ), None
    quadratic = PolynomialCurve(fuel["alpha_mw"], fuel["beta"], fuel["gamma_per_mw"])
    if quadratic.gamma_per_mw < 0:
        raise source.error(
            (*key, "gamma_per_mw"),
            f"{quadratic.gamma_per_mw:g} makes the curve non-convex; it must be 0 or more. Give such a curve "
            'as points, with curve = "piecewise"',
        )
    if form == "quadratic":
        return quadratic, None
    is_default = fuel["taylor_at_mw"] is None
    if is_default:
        fuel["taylor_at_mw"] = (p_min + p_max) / 2
    linearisation = Linearisation(quadratic, fuel["taylor_at_mw"])
    tangent = linearisation.tangent()
    if max(abs(tangent.alpha_mw), abs(tangent.beta)) > LARGEST:
        raise source.error(key, f"the terms of its tangent are above the limit of {LARGEST:g} in size")
    return tangent, linearisation if is_default else None


def _check_form(source: Source, key: Key, fuel: Table, form: str) -> None:
    if others := [name for name in DATA_SHEET_KEYS if name != form and fuel[name] is not None]:
        raise source.error((*key, others[0]), f"{form} gives the curve already; keep one of the two")
    if form in ("linear", "quadratic") and fuel["beta"] is None:
        if fuel["points"]:
            raise source.error(
                (*key, "points"), f'the curve is {form}; to use points write curve = "piecewise"'
            )
        if fuel["alpha_mw"] is None and fuel["curve"] is None:
            raise source.error(key, "it gives no curve; add efficiency = 0.55, say, or alpha_mw and beta")
    for name in _KEYS[form]:
        if name != "taylor_at_mw" and fuel[name] is None:
            raise source.error((*key, name), f"missing; a {form} curve needs it")
    unused = [name for name in _CURVE_KEYS if name not in _KEYS[form] and fuel[name]]
    if form in DATA_SHEET_KEYS and fuel["curve"] not in (None, "piecewise"):
        unused.insert(0, "curve")
    if unused:
        reason = f"{form} gives the curve" if form in DATA_SHEET_KEYS else f"the curve is {form}"
        advice = f"remove it with {', '.join(unused[1:])}" if unused[1:] else "remove it"
        source.notice((*key, unused[0]), f"not used, since {reason}; {advice}")


def _heat_points(
    source: Source, key: Key, form: str, given: float | list[list[float]], p_max: float
) -> list[Point]:
    """One number gives a straight line through the origin."""
    points = []
    for power, value in given if isinstance(given, list) else [[0.0, given], [p_max, given]]:
        if value <= 0:
            raise source.error((*key, form), f"{value:g} must be above 0")
        per_kwh = BTU_PER_KWH if form == "heat_rate_btu_per_kwh" else KJ_PER_KWH
        heat = power / value if form == "efficiency" else power * value / per_kwh
        if abs(heat) > LARGEST:
            raise source.error((*key, form), f"{value:g} gives a heat above the limit of {LARGEST:g} MW")
        points.append((power, heat))
    return points


def _piecewise(source: Source, key: Key, points: list[Point], p_min: float, p_max: float) -> PiecewiseCurve:
    for (before, _), (after, _) in pairwise(points):
        if after - before <= NOISE * p_max:
            raise source.error(key, f"power must rise from point to point, and {after:g} follows {before:g}")
    first, last = points[0][0], points[-1][0]
    if first > p_min + NOISE * p_max or last < p_max - NOISE * p_max:
        raise source.error(
            key,
            f"they span {first:.10g} to {last:.10g} MW, and the band is {p_min:.10g} to {p_max:.10g} MW; "
            "add points that cover it, with their powers in MW",
        )
    noise = NOISE * max(abs(heat) for _, heat in points)
    is_convex = all(
        _above_chord(*three) <= noise for three in zip(points, points[1:], points[2:], strict=False)
    )
    return PiecewiseCurve(tuple(lower_hull(points) if is_convex else points))


def heat_at(curve: FuelCurve, power: float) -> float:
    if isinstance(curve, PolynomialCurve):
        return curve.alpha_mw + curve.beta * power + curve.gamma_per_mw * power**2
    if len(curve.points) == 1:
        return curve.points[0][1]
    right = bisect(curve.points, (power,), 1, len(curve.points) - 1)
    (from_mw, heat), slope = curve.points[right - 1], _slope(*curve.points[right - 1 : right + 1])
    return heat + slope * (power - from_mw)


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
