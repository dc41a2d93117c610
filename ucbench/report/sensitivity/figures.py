"""Time and revenue against the price factor (the paper's Fig. 11), the MILP's gap and cdp's grid."""

from ucbench.report.plots.drawing import draw_samples, finish, mark_stopped, plain_ticks
from ucbench.report.plots.style import new_figure, own_style, plain
from ucbench.report.rendering.document import Picture
from ucbench.report.sensitivity.report import PRICE_FACTOR, SETTINGS, Setting, sweeps
from ucbench.report.view import FINISHED, View, percent_below


@own_style()
def sensitivity_pictures(view: View) -> list[Picture]:
    return [_picture(view, setting) for setting in SETTINGS if sweeps(view, setting)]


def _picture(view: View, setting: Setting) -> Picture:
    series = sweeps(view, setting)
    values = sorted({cell.varied[setting.key] for cells in series.values() for cell in cells})
    by_factor = setting is PRICE_FACTOR
    # Gaps and grids span decades and may be 0, so they stand at equal distances.
    places = {value: value if by_factor else index for index, value in enumerate(values)}
    placed = {name: [(places[c.varied[setting.key]], c) for c in cells] for name, cells in series.items()}
    figure, (time, revenue, loss) = new_figure(3, share_x=True, height_in=6.4, height_ratios=[3, 2, 2])
    time.set(yscale="log" if by_factor else "linear", ylabel="Time (s)")
    for solver, pairs in placed.items():
        done = [(x, cell) for x, cell in pairs if cell.status in FINISHED]
        draw_samples(view, time, solver, [(x, cell.times_s) for x, cell in done], line="-")
        earned = [
            (x, cell.revenue_eur, view.best_eur(cell)) for x, cell in done if cell.revenue_eur is not None
        ]
        draw_samples(view, revenue, solver, [(x, [eur]) for x, eur, _ in earned], line="-")
        lost = [(x, percent_below(eur, best)) for x, eur, best in earned]
        draw_samples(
            view, loss, solver, [(x, [percent]) for x, percent in lost if percent is not None], line="-"
        )
    mark_stopped(view, time, placed)
    revenue.set_ylabel(plain(f"Revenue ({view.currency})"))
    loss.set(xlabel=setting.label, ylabel="Lost against\nthe best (%)")
    loss.update_datalim([(places[values[0]], 0)])
    loss.autoscale_view()
    for axes in figure.axes:
        plain_ticks(axes.yaxis)
    if not by_factor:
        time.set_ylim(bottom=0)
        loss.set_xticks(range(len(values)), [f"{value:g}" for value in values])
    figure.align_ylabels()
    steps = ", ".join(f"{steps:,}" for steps in sorted({cell.steps for cell in view.cells}))
    title = f"{'Fig. 11. ' if by_factor else ''}Time and revenue against {setting.subject}, {steps} steps"
    caption = (
        "Times are medians, and bars span the samples. Marks above the plot are cells that did not finish. "
        "Solvers with the same revenue hide each other."
    )
    return finish(view, figure, setting.figure_name, title, caption, legend_columns=5 if by_factor else 3)
