"""Seeded random Microsoft Project files that mix links, summaries, constraints, calendars, assignments and progress."""

from __future__ import annotations

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from xml.etree import ElementTree

Fields = dict[str, object]

START = datetime(2027, 3, 1, 8)
FEATURES = ("links", "summaries", "constraints", "calendars", "resources", "progress", "external")
# Each task is followed by a milestone with this much more as its UID, whose start shows the task's finish.
PROBE = 1000

STANDARD, ROUND_THE_CLOCK, SIX_DAYS, EVENINGS = 1, 2, 3, 4
FIRST_RESOURCE_CALENDAR = 10
FINISH_FINISH, FINISH_START, START_FINISH, START_START = range(4)
FINISH_CONSTRAINTS = (3, 6, 7)
DAYS, ELAPSED_DAYS, PERCENT = 7, 8, 19
TENTHS_IN_AN_HOUR = 600
OFFICE_HOURS = [(8, 12), (13, 17)]


def add(parent: ElementTree.Element, name: str, fields: Fields) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, name)
    fill(element, fields)
    return element


def fill(element: ElementTree.Element, fields: Fields) -> None:
    for key, value in fields.items():
        ElementTree.SubElement(element, key).text = (
            value.isoformat() if isinstance(value, datetime) else str(value)
        )


def span(hours: float) -> str:
    return f"PT{int(hours)}H{round(hours % 1 * 60)}M0S"


def add_day(
    parent: ElementTree.Element, name: str, fields: Fields, hours: list[tuple[int, int]]
) -> ElementTree.Element:
    day = add(parent, name, fields | {"DayWorking": int(bool(hours))})
    times = add(day, "WorkingTimes", {})
    for begin, end in hours:
        add(times, "WorkingTime", {"FromTime": f"{begin:02}:00:00", "ToTime": f"{end % 24:02}:00:00"})
    return day


@dataclass
class Row:
    uid: int
    level: int
    hours: int
    is_summary: bool = False
    around: list[int] = field(default_factory=list)
    fields: Fields = field(default_factory=dict)
    links: list[Fields] = field(default_factory=list)


class Generator:
    """Makes one file, with some of the features."""

    def __init__(self, seed: int, features: set[str]) -> None:
        self.random = random.Random(seed)
        self.features = features
        self.rows: list[Row] = []

    def has(self, feature: str, chance: float) -> bool:
        return feature in self.features and self.random.random() < chance

    def flag(self, value: bool) -> str:
        """MPXJ reads the word `true` as false."""
        return "1" if value else self.random.choice(["0", "false"])

    def date(self, hours: list[int]) -> datetime:
        return START.replace(hour=self.random.choice(hours)) + timedelta(days=self.random.randint(-6, 20))

    def file(self) -> bytes:
        root = ElementTree.Element("Project", xmlns="http://schemas.microsoft.com/project")
        fill(root, {"SaveVersion": 14, "ScheduleFromStart": 1, "StartDate": START, "CalendarUID": STANDARD})
        fill(root, {"MinutesPerDay": 480, "HonorConstraints": 1})
        calendars = add(root, "Calendars", {})
        self.base_calendars(calendars)
        self.outline()
        tasks = add(root, "Tasks", {})
        self.resources(root, calendars)
        for row in self.rows:
            self.describe(row)
        probes = [self.probe(row) for row in self.rows if not row.is_summary and "Active" not in row.fields]
        for number, row in enumerate(self.rows + probes, 1):
            head: Fields = {"UID": row.uid, "ID": number, "Name": f"t{row.uid}", "OutlineLevel": row.level}
            head |= {"Duration": span(row.hours), "DurationFormat": DAYS, "Milestone": int(row.hours == 0)}
            head |= {"ActualDuration": span(0), "RemainingDuration": span(row.hours), "ConstraintType": 0}
            task = add(tasks, "Task", head | row.fields)
            for link in row.links:
                add(task, "PredecessorLink", link)
        ElementTree.indent(root)
        return bytes(ElementTree.tostring(root, xml_declaration=True, encoding="UTF-8"))

    def base_calendars(self, calendars: ElementTree.Element) -> None:
        weeks: dict[int, list[list[tuple[int, int]]]] = {
            STANDARD: [[]] + [OFFICE_HOURS] * 5 + [[]],
            ROUND_THE_CLOCK: [[(0, 24)]] * 7,
            SIX_DAYS: [[]] + [[(7, 15)]] * 6,
            EVENINGS: [[]] + [[(14, 22)]] * 5 + [[]],
        }
        for uid, week in weeks.items():
            calendar = add(calendars, "Calendar", {"UID": uid, "Name": f"base {uid}", "IsBaseCalendar": 1})
            days = add(calendar, "WeekDays", {})
            for number, hours in enumerate(week, 1):
                add_day(days, "WeekDay", {"DayType": number}, hours)
            if uid != ROUND_THE_CLOCK:
                self.exceptions(calendar)

    def exceptions(self, calendar: ElementTree.Element) -> None:
        listed = add(calendar, "Exceptions", {})
        for day in self.random.sample(range(1, 20), 3):
            if self.has("calendars", 0.4):
                first = START.replace(hour=0) + timedelta(days=day)
                hours = self.random.choice([[], [], OFFICE_HOURS, [(9, 12)]])
                exception = add_day(listed, "Exception", {"Occurrences": 1, "Type": 1}, hours)
                add(exception, "TimePeriod", {"FromDate": first, "ToDate": first.replace(hour=23, minute=59)})

    def outline(self) -> None:
        around: list[int] = []
        count = self.random.randint(4, 12)
        while len(self.rows) < count or self.rows[-1].is_summary:
            while around and not self.rows[-1].is_summary and self.random.random() < 0.35:
                around.pop()
            hours = self.random.choice([0, 2, 4, 8, 8, 12, 16, 24, 40])
            is_summary = len(around) < 3 and self.has("summaries", 0.25)
            self.rows.append(Row(len(self.rows) + 1, len(around) + 1, hours, is_summary, list(around)))
            if is_summary:
                around.append(len(self.rows))

    def resources(self, root: ElementTree.Element, calendars: ElementTree.Element) -> None:
        resources, assignments = add(root, "Resources", {}), add(root, "Assignments", {})
        uids = range(1, 4)
        for uid in uids:
            base = self.random.choice([SIX_DAYS, EVENINGS]) if self.has("calendars", 0.3) else STANDARD
            own = FIRST_RESOURCE_CALENDAR + uid
            self.exceptions(
                add(calendars, "Calendar", {"UID": own, "IsBaseCalendar": 0, "BaseCalendarUID": base})
            )
            most = self.random.choice([0.5, 1, 1, 2])
            add(
                resources,
                "Resource",
                {"UID": uid, "ID": uid, "Name": f"r{uid}", "Type": 1, "MaxUnits": most, "CalendarUID": own},
            )
        for row in self.rows:
            if row.hours == 0 or not self.has("resources", 0.2 if row.is_summary else 0.6):
                continue
            row.fields["Type"] = self.random.choice([0, 0, 1, 2])
            for place, uid in enumerate(self.random.sample(uids, self.random.choice([1, 1, 2]))):
                units = self.random.choice([0.5, 1, 1, 1, 2])
                work = span(units * row.hours * (self.random.choice([0.25, 0.5, 1]) if place else 1))
                head: Fields = {
                    "UID": len(assignments) + 1,
                    "TaskUID": row.uid,
                    "ResourceUID": uid,
                    "Units": units,
                }
                add(
                    assignments,
                    "Assignment",
                    head | {"Work": work, "ActualWork": span(0), "RemainingWork": work},
                )

    def describe(self, row: Row) -> None:
        if row.is_summary:
            row.fields["Summary"] = self.flag(True)
            self.link(row)
        elif not row.around and self.has("external", 0.1):
            start = START + timedelta(weeks=self.random.randint(0, 2))
            dates = {"Start": start, "Finish": start + timedelta(days=2, hours=9)}
            row.fields |= {
                f"{kind}{key}": date for key, date in dates.items() for kind in ["", "Early", "Late"]
            }
            row.fields["ExternalTask"] = 1
        elif not row.around and self.has("external", 0.08):
            row.fields["Active"] = self.flag(False)
        elif (
            row.hours
            and not any(self.rows[uid - 1].links for uid in row.around)
            and self.has("progress", 0.3)
        ):
            self.progress(row)
        else:
            if self.has("calendars", 0.25):
                row.fields["CalendarUID"] = self.random.choice([ROUND_THE_CLOCK, SIX_DAYS, EVENINGS])
                row.fields["IgnoreResourceCalendar"] = self.flag(self.random.random() < 0.5)
            if self.has("constraints", 0.3):
                row.fields["ConstraintType"] = kind = self.random.randint(2, 7)
                midnight = [] if kind in FINISH_CONSTRAINTS else [0]
                row.fields["ConstraintDate"] = self.date([*midnight, 8, 8, 10, 12, 13, 17, 17])
            self.link(row)

    def progress(self, row: Row) -> None:
        """Work began in the week before the project's start, and none finished after the last began."""
        percent = self.random.choice([0, 25, 50, 75, 100])
        started = START - timedelta(days=5 if percent == 100 else 4)
        done = row.hours * percent / 100
        row.fields |= {"ActualStart": started, "PercentComplete": percent}
        row.fields |= {"ActualDuration": span(done), "RemainingDuration": span(row.hours - done)}
        if percent == 100:
            row.fields["ActualFinish"] = started + timedelta(days=1)

    def link(self, row: Row) -> None:
        earlier = [other for other in self.rows[: row.uid - 1] if other.uid not in row.around]
        for other in self.random.sample(earlier, min(len(earlier), self.random.choice([0, 1, 1, 2]))):
            kind, lag, unit = FINISH_START, 0, DAYS
            if self.has("links", 0.5):
                kind = self.random.choice([FINISH_FINISH, FINISH_START, START_FINISH, START_START])
            if self.has("links", 0.5):
                units = [DAYS, DAYS]
                units += [ELAPSED_DAYS] if kind in (FINISH_START, START_START) else []
                units += [] if other.is_summary else [PERCENT]
                unit = self.random.choice(units)
                lag = self.random.choice([-50, 25, 50, 100] if unit == PERCENT else [-16, -4, 2, 8, 24])
                lag *= 1 if unit == PERCENT else TENTHS_IN_AN_HOUR
            row.links.append({"PredecessorUID": other.uid, "Type": kind, "LinkLag": lag, "LagFormat": unit})

    @staticmethod
    def probe(row: Row) -> Row:
        link: Fields = {"PredecessorUID": row.uid, "Type": FINISH_START, "LinkLag": 0, "LagFormat": DAYS}
        return Row(PROBE + row.uid, 1, 0, fields={"CalendarUID": ROUND_THE_CLOCK}, links=[link])
