"""The figures that the paper prints, and a table that sets this run's beside them."""

from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.view import View, memory_value, objective_value, time_value
from ucbench.solvers.registry import solver_info

CITATION = (
    'Putz, Schwabeneder, Auer and Fina, "A comparison between mixed-integer linear programming and dynamic '
    'programming with state prediction as novelty for solving unit commitment"'
)
CAVEAT = "The paper's figures are of another unit on other hardware, with EXAA's prices of 2017"

# Steps: seconds and MB (its Table 3), and EUR (its Tables 1 and 2).
PUBLISHED: dict[str, dict[int, tuple[float | None, float | None, float]]] = {
    "MILP": {
        96: (4.666, 54, 0),
        672: (43.832, 201, 449_885),
        1344: (254.4, 440, 983_782),
        2016: (257, 753, 3_413_456),
        2688: (350, 1139, 5_228_315),
        3360: (557, 1599, 5_959_106),
        4032: (988, 2132, 6_741_175),
        4704: (1027, 2739, 7_245_565),
        5376: (1122, 3419, 7_245_565),
        8064: (2581, 6873, 7_653_258),
    },
    "DP+SP": {
        96: (0.18, 13, 0),
        672: (0.25, 27, 455_783),
        1344: (0.29, 45, 941_895),
        2016: (0.30, 49, 3_455_730),
        2688: (0.35, 61, 5_287_260),
        3360: (0.40, 83, 6_027_900),
        4032: (0.44, 101, 6_898_790),
        4704: (0.48, 118, 7_376_080),
        5376: (0.59, 160, 7_360_440),
        8064: (0.86, 284, 7_773_110),
        10752: (1.14, 422, 8_085_080),
        16128: (1.67, 664, 8_716_790),
        21504: (2.15, 850, 10_415_500),
        24192: (2.33, 953, 10_973_900),
        35040: (3.72, 1515, 16_604_600),
    },
}
# The EUR of its Table 4, at the same horizons. It prints no time or memory for this method.
_CDP_EUR = (
    *(0, 462_502, 999_112, 3_465_560, 5_302_299, 6_040_376, 6_924_084, 7_404_035, 7_404_035, 7_883_787),
    *(8_161_197, 8_792_760, 10_473_222, 11_097_987, 16_763_020),
)
PUBLISHED["cDP"] = {steps: (None, None, eur) for steps, eur in zip(PUBLISHED["DP+SP"], _CDP_EUR, strict=True)}
_MISPRINTS = (
    "Its tables differ in places, and these are the times of its Table 3: its Table 1 gives the MILP "
    "43.932 s for 672 steps and 157 s for 2,016. Its Table 5 gives cDP 16,863,020 EUR for the year."
)


def published_table(view: View) -> Table:
    columns = [Column("Solver"), Column("Steps", wording.whole)]
    columns += [Column("Time (s)", wording.figure), Column("Paper's time (s)", wording.as_given)]
    columns += [Column("Memory (MB)", wording.tenths), Column("Paper's memory (MB)", wording.whole)]
    columns += [
        Column(f"Revenue ({view.currency})", wording.whole),
        Column("Paper's revenue (EUR)", wording.whole),
    ]
    rows: list[list[Value]] = []
    for solver in view.solvers:
        theirs = PUBLISHED.get(solver_info(solver).counterpart, {})
        for cell in view.series(solver):
            if cell.steps in theirs:
                seconds, memory, revenue = theirs[cell.steps]
                ours = time_value(cell), memory_value(cell), objective_value(cell)
                rows.append([solver, cell.steps, ours[0], seconds, ours[1], memory, ours[2], revenue])
    notes = f"{CAVEAT}; its MILP ran in MATLAB with Gurobi 7.5.", _MISPRINTS, f"From {CITATION}."
    return view.table("published", "This run beside the paper", columns, rows, *notes)
