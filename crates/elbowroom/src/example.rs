//! The example that `init` writes.

use std::path::Path;

use elbowroom_formats::Format;
use elbowroom_formats::sheets::{Cell, Sheet, problem_sheets, workbook};

use crate::export::{format_of, write_file};
use crate::{Error, Problem, Result};

const EXAMPLE: &str = include_str!("example.yaml");

/// What the comments of the YAML say, for a workbook.
const HELP: [[&str; 3]; 16] = [
    [
        "All",
        "",
        "Only tasks and their durations are required. Delete the sheets and columns that you do not need.",
    ],
    [
        "Jobs",
        "Release, Deadline",
        "When it arrives, and when it must be done. Use Due for a date that may be missed.",
    ],
    ["Jobs", "Weight", "How much it counts when it is late. 1 unless given."],
    ["Jobs", "Routine, Skip", "The routine whose tasks it has, and those that it leaves out."],
    ["Jobs", "Holds", "What it keeps from its first start to its last end."],
    [
        "Tasks",
        "Task",
        "A task of that job alone. One named as in the routine changes only the cells that it fills.",
    ],
    [
        "Tasks, Routines",
        "Duration",
        "Such as 90, 90 min, 1h30m or 1:30. Add Least and Most if you know them.",
    ],
    ["Tasks, Routines", "Chance", "How often the work is needed at all, such as 0.2 or 20%."],
    ["Tasks, Routines", "Needs", "Resources, skills or people, such as: pit, 2 x fitting"],
    ["Tasks, Routines", "After", "The tasks that it follows, perhaps with a lag, such as: inspect FS+30m"],
    ["Tasks, Routines", "Pause", "With no, it starts only where it fits before the next break."],
    ["Resources", "Units", "A number, or names. Rows for the same resource, each with a calendar, add up."],
    ["People", "Skills, Calendar", "Work passes to a colleague with the same skill on the next shift."],
    ["People", "Leave", "Days or periods off, as under Closed."],
    [
        "Calendars",
        "Hours, Closed",
        "Mon-Fri 06:00-14:00. Closed takes a day, day 12:00-16:00, or first..last.",
    ],
    ["Settings", "Start", "When the plan begins. Without it, times are plain numbers."],
];

/// Saves the example problem in the format that the extension names.
///
/// # Errors
/// As [`Problem::save`].
pub fn save_example(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    let problem = Problem::from_text(EXAMPLE, "yaml")?;
    match format_of(path)? {
        Format::Yaml => write_file(path, EXAMPLE.as_bytes()),
        Format::Xlsx => {
            let rows = HELP.iter().map(|row| row.map(|text| Cell::from(Some(text))).to_vec()).collect();
            let mut sheets = problem_sheets(problem.stated());
            sheets.push(Sheet::new("Help", &["Sheet", "Column", "What goes there"], 3, rows));
            write_file(path, &workbook::write(&sheets).map_err(Error::Output)?)
        }
        _ => problem.save(path).map(drop),
    }
}
