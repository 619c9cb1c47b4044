//! Day sheets in the user's ids and units.

use elbowroom_formats::day_sheets::{self as inner, WorkerKind};
use elbowroom_model::Problem;

records! {
    /// The work of one person or unit in one shift.
    DaySheet {
        /// A person's name, or a unit's, such as "pit 2".
        who: String,
        /// Whether that is a person.
        is_person: bool,
        /// The date on which the shift begins. `None` where the problem has no dates, and one sheet has all the work.
        day: Option<String>,
        /// When the shift begins and ends. `None` for those who have no shifts, and so go by calendar days.
        shift: Option<[f64; 2]>,
        /// `shift` as dates.
        shift_at: Option<[String; 2]>,
        /// In order of time. Without a `shift`, work that passes midnight is on each day's sheet.
        entries: Vec<DaySheetEntry>,
    }

    /// One period of work on one task, without a pause.
    DaySheetEntry {
        /// The id of the task, or of the job or group that holds the person or unit.
        task: String,
        /// The task with its job, as in "train 9407, bogie change".
        name: String,
        /// When the period is expected to start. That is the task's own start, unless it is `taken_over`.
        start: f64,
        /// When it is expected to end.
        end: f64,
        /// When the task must start. Given in a plan, for the entries that begin a task.
        start_by: Option<f64>,
        /// With `start_by`: when the task's way is sure to be clear.
        clear_by: Option<f64>,
        /// `start` as a date.
        start_at: Option<String>,
        /// `end` as a date.
        end_at: Option<String>,
        /// `start_by` as a date.
        start_by_at: Option<String>,
        /// `clear_by` as a date.
        clear_by_at: Option<String>,
        /// The skill that a person uses.
        skill: Option<String>,
        /// The units that the task uses and its job holds, as in "pit 2, track 5".
        place: String,
        /// The others who work on the task in this period. At most 20 of them are unnamed units.
        workmates: Vec<String>,
        /// How the work comes to them, unless it begins here.
        taken_over: Option<Handover>,
        /// How they leave it, unless it ends here.
        handed_over: Option<Handover>,
    }

    /// One side of a handover or a pause.
    Handover {
        /// Who is on the other side. `None` for a pause, and for work that was under way when the plan was made.
        partner: Option<String>,
        /// The working time that the task still needs. `None` where a job only holds the person.
        work_left: Option<f64>,
        /// For a person: "Hand over to late 1; 2h of work left."
        text: String,
    }
}

impl DaySheet {
    pub(crate) fn of(problem: &Problem, sheet: inner::DaySheet) -> Self {
        let scale = &problem.timescale;
        Self {
            who: sheet.who,
            is_person: sheet.kind == WorkerKind::Person,
            day: sheet.day.map(|day| day.to_string()),
            shift: sheet.shift.map(|shift| shift.map(|time| scale.number(time))),
            shift_at: sheet.shift.and_then(|[start, end]| Some([scale.iso(start)?, scale.iso(end)?])),
            entries: sheet.entries.into_iter().map(|entry| DaySheetEntry::of(problem, entry)).collect(),
        }
    }
}

impl DaySheetEntry {
    fn of(problem: &Problem, entry: inner::Entry) -> Self {
        let scale = &problem.timescale;
        let handover = |inner: elbowroom_formats::Handover| Handover {
            partner: inner.partner,
            work_left: inner.work_left.map(|left| scale.number(left)),
            text: inner.text,
        };
        Self {
            task: problem.tasks[entry.task].id.clone(),
            name: entry.name,
            start: scale.number(entry.from),
            end: scale.number(entry.to),
            start_by: entry.start_by.map(|time| scale.number(time)),
            clear_by: entry.clear_by.map(|time| scale.number(time)),
            start_at: scale.iso(entry.from),
            end_at: scale.iso(entry.to),
            start_by_at: entry.start_by.and_then(|time| scale.iso(time)),
            clear_by_at: entry.clear_by.and_then(|time| scale.iso(time)),
            skill: entry.skill,
            place: entry.place,
            workmates: entry.workmates,
            taken_over: entry.taken_over.map(handover),
            handed_over: entry.handed_over.map(handover),
        }
    }
}
