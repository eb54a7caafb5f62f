"""The files that a study leaves: its configurations and its plots."""

from pathlib import Path

from vrpwh_meta.reports.drawing import image
from vrpwh_meta.studies.training import instance_remarks
from vrpwh_meta.support.files import write_atomically
from vrpwh_meta.tuning import charts
from vrpwh_meta.tuning.findings import Tuning, config_text
from vrpwh_meta.tuning.split import Split
from vrpwh_meta.tuning.subject import Subject


def write_files(tuning: Tuning, subject: Subject, split: Split, out: Path) -> None:
    """Write the best settings to `out`, and all else beside it."""
    trained = split.names(split.training)
    remarks = [tuning.verdict, *tuning.endings, *instance_remarks(trained, split.names(split.held_out))]
    write_atomically(out, config_text(tuning.settings, "\n".join(remarks), tuning.plugins))
    for point in tuning.front:
        remark = f"On the Pareto front: {point.change:+.3f}% against the defaults, in {point.seconds:.3g} s."
        remark += f" It is {', and '.join(point.faults)}." * bool(point.faults)
        remarks = [remark, *instance_remarks(trained, {})]
        write_atomically(point.file, config_text(point.settings, "\n".join(remarks), subject.needs(point.settings)))
    _write_plots(tuning, out)


def _write_plots(tuning: Tuning, out: Path) -> None:
    plots = {"history": charts.history_chart, "importances": charts.importance_chart}
    for name, chart in (plots | ({"front": charts.front_chart} if tuning.front else {})).items():
        write_atomically(
            out.with_name(f"{out.stem}-{name}.png"), image(chart(tuning.study, tuning.measure).figure, "png")
        )
