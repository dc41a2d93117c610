"""Chooses what a record's report holds."""

from dataclasses import replace

from ucbench.bench.records.record import FEW_INSTANCES
from ucbench.report.cases.report import cases_report
from ucbench.report.cell_tables import cap_table, reserve_table, unsolved_table
from ucbench.report.fleet.report import fleet_report
from ucbench.report.rendering import wording
from ucbench.report.rendering.document import Document, Picture
from ucbench.report.sensitivity.report import sensitivity_report
from ucbench.report.single_unit.report import horizon_report
from ucbench.report.view import View

_BUSY_SHARE = 0.1


def compose(view: View) -> Document:
    """Everything but the pictures."""
    document = Document(cautions=cautions(view))
    if not view.cells:
        document.findings.append("No cell has finished.")
    elif view.record.kind == "sensitivity":
        for part in view.by_instance():
            document.add(sensitivity_report(part))
    elif not view.record.problem_kind.is_papers:
        document.add(cases_report(view))
    elif len(view.instances) <= 1:
        document.add(horizon_report(view))
    else:
        document.add(fleet_report(view))
        for report in map(horizon_report, _in_detail(view)):
            document.add(Document(tables=report.key_tables + report.tables))
    document.add(Document(key_tables=[unsolved_table(view)], tables=[reserve_table(view), cap_table(view)]))
    return document


def pictures(view: View) -> list[Picture]:
    # These load matplotlib, which a run without figures should not wait for.
    from ucbench.report.cases.figures import trace_pictures
    from ucbench.report.fleet.figures import fleet_pictures, time_pictures
    from ucbench.report.sensitivity.figures import sensitivity_pictures
    from ucbench.report.single_unit.figures import horizon_pictures

    if not view.cells:
        return []
    if not view.record.problem_kind.is_papers:
        return time_pictures(view) + [each for part in view.by_machine() for each in trace_pictures(part)]
    draw = sensitivity_pictures if view.record.kind == "sensitivity" else horizon_pictures
    detailed = [each for part in _in_detail(view) for alike in part.by_machine() for each in draw(alike)]
    if len(view.instances) > 1 and draw is horizon_pictures:
        return fleet_pictures(view) + [replace(each, is_key=False) for each in detailed]
    return detailed


def _in_detail(view: View) -> list[View]:
    return view.by_instance() if len(view.instances) <= FEW_INSTANCES else []


def cautions(view: View) -> list[str]:
    found = []
    if view.synthetic:
        names = f"{view.record.problem_kind.data} of {wording.some(view.synthetic)}"
        found.append(f"The {names} are synthetic, so these are no real {view.objective.name}s.")
    if not view.record.complete:
        found.append("The run is unfinished, and cells are missing. --resume does the rest.")
    if view.record.parallel:
        found.append("Timings were taken in parallel: cells shared a machine and may have slowed each other.")
    if (share := _queued_share(view)) > _BUSY_SHARE:
        found.append(
            f"The machine was busy: waiting for a core is {100 * share:.0f} % of a cell's time on average. "
            "Take the times that you publish on a quiet one."
        )
    if len(parts := view.by_machine()) > 1:
        found.append(f"The cells ran on {len(parts)} unlike machines, whose times are shown apart.")
    return found


def _queued_share(view: View) -> float:
    shares = [1 - (cell.net_time_s or 0.0) / cell.time_s for cell in view.cells if cell.time_s]
    return sum(shares) / max(len(shares), 1)
