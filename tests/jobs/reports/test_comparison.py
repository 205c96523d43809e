import csv
import json

import pytest
from matplotlib.figure import Figure
from shell import rankmod

import jobs
from jobs.driver.runner import summarise
from jobs.folder.plan import Plan
from jobs.reports import error_figures
from rmcore import InputError
from rmcore.counting.intervals import binomial_interval

ODD = r"_$x^{ 5% & <b>|\input"


def result(folder, name, wrong, **options):
    """A sweep's result file, with so many of 400 strings wrong at each coverage."""
    job = jobs.Simulate(coverage=list(wrong), strings=400, **options)
    common = {"q": 4, "l": 2, "tested": 400, "bits": 30.0, "mean_length": 150.0}
    points = [
        common | {"coverage": float(at), "wrong": lost, "undetected": lost // 2}
        for at, lost in wrong.items()
    ]
    found = summarise(None, Plan(job).extended(400), common | {"points": points})
    (folder / name).write_text(json.dumps(found))
    return folder / name


@pytest.fixture
def runs(tmp_path):
    return [
        result(tmp_path, "a", {100: 0, 10: 90, 20: 3, 30: 4, 50: 3}),
        result(tmp_path, "b", {10: 400, 100: 40}, code="paper"),
        result(tmp_path, "c", {10: 2}, substitutions=0.01),
    ]


def test_a_row_for_each_code_and_channel(runs, tmp_path):
    found = jobs.report(runs, tmp_path / "out", names={runs[1]: ODD})
    with (tmp_path / "out/comparison.csv").open() as file:
        rows = {(row["channel"], row["code"]): row for row in csv.DictReader(file)}
    keys = "is_enough", "coverage", "letters_read", "loss", "undetected", "bits_per_letter"
    ours = "systematic (4,2), margin 1"
    assert {at: [row[key] for key in keys] for at, row in rows.items()} == {
        ("no errors", ours): ["True", "50.0", "7500", "0.0075", "1", "0.2"],
        ("no errors", ODD): ["False", "100.0", "15000", "0.1", "20", "0.2"],
        ("1% substitutions", ours): ["True", "10.0", "1500", "0.005", "1", "0.2"],
    }
    assert r"| \_\$x^{ 5% \& \<b\>\|\\input | 30.0 | 150 | 0.2000 | over 100x |" in (
        (tmp_path / "out/comparison.md").read_text()
    )
    latex = (tmp_path / "out/comparison.tex").read_text()
    assert r"\_\$x\textasciicircum{}\{ 5\% \& \textless{}b" in latex
    assert r"\input" not in latex
    assert "comparison.png" in found.files

    error_figures.errors(figure := Figure(), found.errors)
    legends = [axes.get_legend() for axes in figure.axes]
    pairs = [zip(one.get_texts(), one.legend_handles, strict=True) for one in legends]
    assert len({(text.get_text(), line.get_color()) for one in pairs for text, line in one}) == 2
    limits = [bar[0].get_xydata().tolist() for bar in figure.axes[1].containers]
    assert [[100, binomial_interval(0, 400)[1]]] in limits


def test_a_run_that_is_left_out_is_named(runs, tmp_path):
    twin = result(tmp_path, "twin", {10: 7}, substitutions=0.01)
    (note,) = jobs.report([runs[2], twin], tmp_path / "out").notes
    assert note.startswith(f"Warning: {twin} was left out")
    with pytest.raises(InputError, match="none of the simulate runs"):
        jobs.report(runs, tmp_path / "out", names={twin: "absent"})


@pytest.mark.long
def test_names_and_an_ambiguous_coverage_on_the_command_line(runs, tmp_path):
    said = rankmod("report", *runs, "--name", f"{runs[0]}=k=3", "--out", tmp_path / "out").stdout
    assert "k=3" in said
    for coverage, is_noted in ("1,500", True), ("10,1,500", True), ("10,30,100", False):
        said = rankmod("simulate", "--coverage", coverage, "--dry-run", "--out", tmp_path / "run")
        assert ("1 and 500" in said.stderr) == is_noted


def test_the_comparison_has_a_panel_for_each_channel_and_an_arrow_where_none_was_enough():
    row = {"code": ODD, "scheme": "", "coverage": 30.0, "bits_per_letter": 0.2}
    rows = [row | {"channel": name, "is_enough": name != "b"} for name in "abc"]
    error_figures.comparison(figure := Figure(layout="constrained"), rows)
    assert [axes.axison for axes in figure.axes] == [True, True, True, False]
    bars = [axes.containers[0] for axes in figure.axes[:3]]
    assert [bar.has_xerr for bar in bars] == [False, True, False]
    assert all(bar[0].get_xydata().tolist() == [[30, 0.2]] for bar in bars)
    assert (figure.axes[2].get_xlim(), figure.axes[2].get_ylim()[0]) == ((15, 60), 0)
    (legend,) = figure.legends
    assert legend.get_title().get_text().startswith("An arrow")
    assert [(text.get_text(), text.get_parse_math()) for text in legend.get_texts()] == [
        (ODD, False)
    ]
