"""Day sheets, and the workbook as a reader of XLSX sees it."""

import zipfile
from datetime import date
from xml.etree import ElementTree

import pytest

import elbowroom

NIGHT = """
start: 2027-03-01 20:00
calendars: {late: {hours: [daily 14:00-22:00]}, night: {hours: [daily 22:00-06:00]}}
people: {Ann: {skills: [fit], calendar: late}, "=Bo": {skills: [fit], calendar: night}}
jobs:
  T1: {name: train 9407, due: 2027-03-02 03:00, tasks: {brakes: {duration: 6h, needs: {fit: 1}}}}
  T2: {tasks: {dry: {duration: 1h}}}
"""


def read_workbook(path):
    """Each sheet's rows, without their empty cells. It fails on a formula."""
    with zipfile.ZipFile(path) as book:

        def find(part, tag):
            return ElementTree.fromstring(book.read(f"xl/{part}.xml")).findall(f".//{{*}}{tag}")

        texts = ["".join(text.itertext()) for text in find("sharedStrings", "si")]

        def value(cell):
            assert cell.find("{*}f") is None
            written = cell.findtext("{*}v")
            return texts[int(written)] if cell.get("t") == "s" else float(written)

        return {
            sheet.get("name"): [[value(cell) for cell in row] for row in find(f"worksheets/sheet{number}", "row")]
            for number, sheet in enumerate(find("workbook", "sheet"), 1)
        }


@pytest.fixture(scope="module")
def plan():
    return elbowroom.plan(elbowroom.Problem.from_text(NIGHT))


def test_a_day_has_the_shifts_that_begin_on_it(plan):
    ann, bo = plan.day_sheets(date(2027, 3, 1))
    assert (ann.entries[0].handed_over.partner, bo.entries[0].taken_over.work_left) == ("=Bo", 240)
    assert plan.day_sheets("2027-03-02") == []
    with pytest.raises(ValueError, match="the work runs from"):
        plan.day_sheets("2028-01-01")


def test_a_schedule_has_day_sheets_without_windows(plan):
    assert [sheet.entries[0].start_by for sheet in elbowroom.solve(plan.problem).day_sheets()] == [None, None]


def test_save_takes_the_options_of_convert(plan, tmp_path):
    plan.save(tmp_path / "ann.ics", person="Ann", day="2027-03-01", revision=3)
    assert (tmp_path / "ann.ics").read_text().count("SEQUENCE:3") == 1
    plan.save(tmp_path / "roster.csv", table="roster")
    assert "\n'=Bo," in (tmp_path / "roster.csv").read_text()


def test_the_workbook_has_the_headline_figures_and_sheets_to_hand_out(plan, tmp_path):
    plan.save(tmp_path / "plan.xlsx")
    book = read_workbook(tmp_path / "plan.xlsx")
    summary = {row[0]: row[1] for row in book["Summary"]}
    shown = [summary[name] for name in ("On time", "Order kept", "Jobs counted", "Jobs")]
    assert shown == pytest.approx([plan.metrics.on_time_live, plan.metrics.on_time, 1, 2])
    assert "Picked deadline" in summary
    assert book["Day sheets"][2] == [
        *("Mon 2027-03-01", "22:00-06:00", "=Bo", "22:00", "02:00"),
        *("train 9407, brakes", "Take over from Ann; 4h of work left."),
    ]
