//! Microsoft Project XML. Dates are in March 2027, whose first day is a Monday, and are written as `05T08:00`.

mod faults;
mod links;
mod progress;
mod reading;
mod resources;
mod writing;

use serde_json::Value;

use crate::support::{Desk, row};

/// A file that is put together piece by piece. Its calendar is Project's Standard: 08:00-12:00 and 13:00-17:00.
#[derive(Clone, Default)]
struct File {
    head: String,
    calendars: Vec<String>,
    tasks: Vec<String>,
    resources: Vec<String>,
    assignments: Vec<String>,
}

/// Elements from `Name=value` pairs, in which `05T08:00` is a date and `8h` a duration. Other words are XML already.
fn xml(fields: &str) -> String {
    let element = |field: &str| {
        let Some((name, value)) = field.split_once('=') else { return field.to_owned() };
        let value = match value.strip_suffix('h') {
            Some(hours) => format!("PT{hours}H0M0S"),
            None if value.get(2..3) == Some("T") => format!("2027-03-{value}:00"),
            None => value.to_owned(),
        };
        format!("<{name}>{value}</{name}>")
    };
    fields.split_whitespace().map(element).collect()
}

const FF: u32 = 0;
const FS: u32 = 1;
const SF: u32 = 2;
const SS: u32 = 3;

/// The values of `LagFormat`. A lag that is no percentage counts tenths of a minute.
const WORKING: u32 = 7;
const ELAPSED: u32 = 8;
const PERCENT: u32 = 19;
const HOUR: i32 = 600;

fn lagged(from: u32, kind: u32, lag: i32, format: u32) -> String {
    format!(
        "<PredecessorLink> PredecessorUID={from} Type={kind} LinkLag={lag} LagFormat={format} </PredecessorLink>"
    )
}

fn after(from: u32) -> String {
    lagged(from, FS, 0, WORKING)
}

impl File {
    /// Tasks with the UIDs 1, 2 and so on, each on the line of that number plus one.
    fn of(tasks: &[&str]) -> Self {
        let task = |(uid, fields)| xml(&format!("<Task> UID={uid} {fields} OutlineLevel=1 </Task>"));
        Self { tasks: (1..).zip(tasks).map(task).collect(), ..Self::default() }
    }

    fn with(mut self, fields: &str) -> Self {
        self.head += &xml(fields);
        self
    }

    fn calendar(mut self, uid: u32, fields: &str) -> Self {
        self.calendars.push(xml(&format!("<Calendar> UID={uid} {fields} </Calendar>")));
        self
    }

    /// The next resource: `r1`, `r2` and so on.
    fn resource(mut self, fields: &str) -> Self {
        let uid = self.resources.len() + 1;
        self.resources.push(xml(&format!("<Resource> UID={uid} Name=r{uid} {fields} </Resource>")));
        self
    }

    fn assign(mut self, task: u32, resource: u32, fields: &str) -> Self {
        self.assignments
            .push(xml(&format!("<Assignment> TaskUID={task} ResourceUID={resource} {fields} </Assignment>")));
        self
    }

    fn text(&self) -> String {
        let [calendars, resources, assignments] =
            [&self.calendars, &self.resources, &self.assignments].map(|list| list.concat());
        format!(
            "<Project>{}<StartDate>2027-03-01T08:00:00</StartDate><Calendars>{calendars}</Calendars><Tasks>\n{}\n</Tasks>\
             <Resources>{resources}</Resources><Assignments>{assignments}</Assignments></Project>",
            self.head,
            self.tasks.join("\n")
        )
    }

    fn desk(&self) -> Desk {
        Desk::with("p.xml", self.text())
    }

    /// The shortest schedule.
    #[track_caller]
    fn solved(&self) -> Solved {
        Solved::of(&self.desk(), "p.xml")
    }
}

/// A calendar's exception from one day to another. Without hours those days are off.
fn exception(first: &str, last: &str, fields: &str) -> String {
    format!(
        "<Exceptions><Exception><TimePeriod> FromDate={first}T00:00 ToDate={last}T23:59 </TimePeriod> {fields} </Exception></Exceptions>"
    )
}

fn hours(from: &str, to: &str) -> String {
    format!(
        "DayWorking=1 <WorkingTimes><WorkingTime> FromTime={from}:00 ToTime={to}:00 </WorkingTime></WorkingTimes>"
    )
}

/// The same hours on each of some days, of which Sunday is 1.
fn week(days: impl IntoIterator<Item = u32>, hours: &str) -> String {
    let days: String =
        days.into_iter().map(|day| format!("<WeekDay> DayType={day} {hours} </WeekDay>")).collect();
    format!("<WeekDays>{days}</WeekDays>")
}

struct Solved {
    schedule: Value,
    warnings: String,
}

impl Solved {
    #[track_caller]
    fn of(desk: &Desk, name: &str) -> Self {
        let outcome = desk.expect(0, &format!("solve {name} --json"));
        Self { schedule: serde_json::from_str(&outcome.stdout).unwrap(), warnings: outcome.stderr }
    }

    /// A task's start and end, as `01T08:00 01T17:00`.
    #[track_caller]
    fn span(&self, id: &str) -> String {
        let task = row(&self.schedule["tasks"], id);
        ["start_at", "end_at"].map(|key| task[key].as_str().unwrap()[..16].replace("2027-03-", "")).join(" ")
    }

    #[track_caller]
    fn assert_warns(&self, text: &str) {
        assert!(self.warnings.contains(text), "{text}\n{}", self.warnings);
    }
}
