"""The picture of a week's schedule that a run's page shows."""

from ucbench.bench.sample_week import SampleWeek
from ucbench.report.plots.schedule_plot import schedule_figure
from ucbench.report.rendering.document import Picture
from ucbench.report.rendering.wording import horizon_name


def week_picture(week: SampleWeek) -> Picture:
    problem, origin = week.problem, week.problem.origin
    shown, whole = (horizon_name(steps, problem.step_minutes) for steps in (problem.steps, week.whole_steps))
    title = f"{problem.unit.name}: {shown} of the schedule by {week.solver}"
    part = f" It is the week with the most starts in {whole}." if problem.steps < week.whole_steps else ""
    caption = f"{title}, on {origin.prices_name}{' (synthetic prices)' * origin.synthetic}.{part}"
    return Picture("schedule", schedule_figure(problem, week.schedule, title), caption, is_key=True)
