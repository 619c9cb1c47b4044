//! The tables, their columns, and what else people call them.

use super::cells::Kind::{
    self, Amounts, Crew, Duration, Flag, Flow, Hours, HoursOfWork, Length, Moment, Names, Number, Optional,
    Pairs, Periods, Shares, Skills, Split, Text, Turns, Units,
};
use crate::text::narrowed;

#[derive(Debug)]
pub(super) struct Column {
    /// A key of the native format, or one that says where a row belongs.
    pub key: &'static str,
    pub kind: Kind,
    /// Its other headings, with spaces between them.
    pub aliases: &'static str,
    pub naming: Naming,
}

/// When a heading with a column's name means that column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Naming {
    Certain,
    /// Only where all its cells fit.
    Tentative,
    /// Only where it is recognised or mapped. It is no key of the native format, and the task list turns it into some.
    Recognised,
}

const fn column(key: &'static str, kind: Kind, aliases: &'static str) -> Column {
    Column { key, kind, aliases, naming: Naming::Certain }
}

const fn tentative(key: &'static str, kind: Kind, aliases: &'static str) -> Column {
    Column { key, kind, aliases, naming: Naming::Tentative }
}

const fn recognised(key: &'static str, kind: Kind) -> Column {
    Column { key, kind, aliases: "", naming: Naming::Recognised }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Settings,
    Tasks,
    Routines,
    Modes,
    Jobs,
    People,
    Resources,
    Calendars,
    Stock,
    Budgets,
    Zones,
    Links,
    Assignments,
}

const META: Column = column("meta", Flow, "");
const NAME: Column =
    column("name", Text, "description taskname activityname title omschrijving beschreibung");
const JOB: Column = column(
    "job",
    Text,
    "jobid jobno jobnumber train trainid trainno trainnumber trainset project vehicle asset trein zug",
);
const DURATION: Column = column(
    "duration",
    Duration,
    "dur length time estimate estimatedduration plannedduration likely mostlikely processingtime duur dauer durée",
);
const LEAST: Column = column("least", Length, "min minimum optimistic best bestcase minduration");
const MOST: Column = column("most", Length, "max maximum pessimistic worst worstcase maxduration");
const NEEDS: Column = column(
    "needs",
    Amounts,
    "need resource resources resourcenames requires requirements uses skill skills machine equipment",
);
const AFTER: Column = column(
    "after",
    Names,
    "predecessor predecessors pred preds dependson depends dependency dependencies follows precededby prerequisites voorgangers vorgänger",
);
const RELEASE: Column = column(
    "release",
    Moment,
    "releasedate releasetime earliest earlieststart notbefore startnoearlierthan available availablefrom ready",
);
const DEADLINE: Column =
    column("deadline", Moment, "latestfinish latestend finishby mustfinishby finishnolaterthan");
const DUE: Column = column("due", Moment, "duedate duetime dueby promised");
const ARRIVAL: Column = column("arrival", Moment, "arrives arrive arrivaltime arrivaldate aankomst ankunft");
const DEPARTURE: Column =
    column("departure", Moment, "departs depart leaves departuretime departuredate vertrek abfahrt");
const CALENDAR: Column = column("calendar", Text, "shift shifts rota workinghours");
const WEIGHT: Column = column("weight", Number, "");
const HOLDS: Column = column("holds", Amounts, "hold occupies");
const CLOSED: Column = column("closed", Periods, "holidays closures unavailable");
const LINKS: Column = column("links", Flow, "");
const USING: Column = column("using", Pairs, "");
const STATES: Column = column("states", Pairs, "");
const TEAM: Column = column("team", Text, "");
const SPREAD: Column = column("spread", Number, "cv");
const TAKES: Column = column("takes", Amounts, "consumes");
const ADDS: Column = column("adds", Amounts, "produces");
const SPENDS: Column = column("spends", Amounts, "");
const COST: Column = column("cost", Number, "");
const OPTIONAL: Column = tentative("optional", Optional, "");
const LEFT_OUT: Column = tentative("left_out", Flag, "");
const PUT_OFF_UNTIL: Column = tentative("put_off_until", Moment, "");
const REQUIRES: Column = tentative("requires", Names, "");
const EXCLUDES: Column = tentative("excludes", Names, "");
const OR_ELSE: Column = tentative("or_else", Names, "");
const DURING: Column = tentative("during", Periods, "");
const PERIOD: Column = tentative("period", Number, "");
const BLOCKS: Column = tentative("blocks", Names, "");
const PLACE: Column = tentative("place", Text, "");
const LATE_RATE: Column = tentative("late_rate", Number, "");
const EARLY_RATE: Column = tentative("early_rate", Number, "");
const EVERY: Column = tentative("every", Length, "repeatevery repeatsevery");
const TIMES: Column = tentative("times", Number, "visits");
const RATE: Column = tentative("rate", Number, "hourlyrate rateperhour costperhour");
const TRAVEL: Column = tentative("travel", Length, "traveltime");

const SETTINGS: &[Column] = &[
    column("format", Text, ""),
    column("name", Text, ""),
    column("start", Text, "startdate planstart projectstart projectstartdate"),
    column("timezone", Text, ""),
    column("date_order", Text, ""),
    column("working_day", Length, "workday"),
    column("law", Text, ""),
    column("now", Moment, "statusdate datadate"),
    DEADLINE,
    DUE,
    SPREAD,
    column("calendar", Text, ""),
    column("posts", Flow, ""),
    TRAVEL,
    column("risks", Flow, ""),
    column("dispatch", Flow, ""),
    META,
];

const TASKS: &[Column] = &[
    JOB,
    column("routine", Text, ""),
    column("group", Text, "parent phase"),
    column("task", Text, "tasks activity operation step taak activiteit vorgang aufgabe tâche"),
    NAME,
    DURATION,
    LEAST,
    MOST,
    tentative("effort", Duration, "manhours personhours labourhours laborhours mandays persondays"),
    tentative("crew", Crew, "crewsize"),
    SPREAD,
    column("chance", Number, "probability likelihood"),
    NEEDS,
    AFTER,
    LINKS,
    RELEASE,
    DEADLINE,
    DUE,
    column("fixed_start", Moment, "muststarton pin pinned"),
    DURING,
    PERIOD,
    tentative("starts_during", Periods, ""),
    tentative("ends_during", Periods, ""),
    OPTIONAL,
    tentative("alternatives", Flag, "oneof"),
    LEFT_OUT,
    PUT_OFF_UNTIL,
    REQUIRES,
    EXCLUDES,
    OR_ELSE,
    tentative("split", Split, "maysplit cansplit"),
    tentative("placeholder", Flag, ""),
    BLOCKS,
    PLACE,
    CALENDAR,
    column("pause", Flag, "canpause maypause interruptible"),
    column("handover", Flag, ""),
    column("same_person_as", Names, ""),
    column("different_person_from", Names, ""),
    column("kind", Text, ""),
    STATES,
    TAKES,
    ADDS,
    SPENDS,
    COST,
    LATE_RATE,
    EARLY_RATE,
    column("mode", Number, ""),
    column("skip", Flag, "skipped cancelled"),
    column("started", Moment, "actualstart"),
    column("finished", Moment, "actualfinish actualend"),
    column("remaining", Duration, "remainingduration"),
    USING,
    TEAM,
    HOLDS,
    META,
    // Only read.
    column("id", Text, "taskid activityid no nr number taskno tasknumber #"),
    column("amount", Number, "quantity qty units howmany"),
    column("outline_level", Number, ""),
    ARRIVAL,
    DEPARTURE,
    WEIGHT,
    EVERY,
    TIMES,
    recognised("before", Names),
    recognised("link_type", Text),
    recognised("lag", Text),
    recognised("order", Text),
    recognised("sequence", Text),
    recognised("wbs", Text),
    recognised("craft", Amounts),
    recognised("planned_start", Moment),
    recognised("planned_finish", Moment),
    recognised("start_time", Text),
    recognised("finish_time", Text),
    recognised("constraint_type", Text),
    recognised("constraint_date", Moment),
    recognised("task_mode", Text),
    recognised("percent_complete", Text),
    recognised("status", Text),
    recognised("active", Flag),
    recognised("milestone", Flag),
    recognised("priority", Text),
    recognised("unit", Text),
    recognised("setup", Length),
    recognised("summary", Text),
    recognised("from_event", Text),
    recognised("to_event", Text),
];

/// Only read.
const LINK_ROWS: &[Column] = &[
    column("predecessor", Text, "from predecessorid pred predtaskid source fromtask"),
    column("successor", Text, "to successorid succ task taskid activity activityid target totask"),
    column("link_type", Text, "type kind relationship relationshiptype predtype dependencytype"),
    column("lag", Length, ""),
];

/// Only read.
const ASSIGNMENTS: &[Column] = &[
    column("task", Text, "taskname taskid activity activityid"),
    column("resource", Text, "resourcename"),
    column("amount", Number, "units quantity qty"),
];

const MODES: &[Column] = &[
    JOB,
    column("routine", Text, ""),
    column("task", Text, "activity id taskid"),
    column("name", Text, "mode"),
    DURATION,
    LEAST,
    MOST,
    SPREAD,
    NEEDS,
    TAKES,
    ADDS,
    SPENDS,
    COST,
];

const JOBS: &[Column] = &[
    JOB,
    NAME,
    RELEASE,
    DEADLINE,
    DUE,
    WEIGHT,
    column("routine", Text, "template service"),
    column("skip", Names, ""),
    HOLDS,
    column("hold_until", Moment, ""),
    USING,
    AFTER,
    LINKS,
    CALENDAR,
    STATES,
    TEAM,
    EVERY,
    TIMES,
    DURING,
    PERIOD,
    OPTIONAL,
    LEFT_OUT,
    PUT_OFF_UNTIL,
    REQUIRES,
    EXCLUDES,
    OR_ELSE,
    BLOCKS,
    PLACE,
    tentative("cost", Number, ""),
    LATE_RATE,
    EARLY_RATE,
    META,
    column("id", Text, "no nr number #"),
    ARRIVAL,
    DEPARTURE,
];

const PEOPLE: &[Column] = &[
    column("person", Text, "name employee worker staff"),
    column("skills", Skills, "skill qualifications trade trades role roles"),
    CALENDAR,
    column("leave", Periods, "holiday holidays vacation absent daysoff"),
    tentative("max_hours_a_day", HoursOfWork, "maxhoursperday maxhoursday maxdailyhours"),
    tentative("max_hours_a_week", HoursOfWork, "maxhoursperweek maxhoursweek maxweeklyhours"),
    RATE,
    tentative("overtime_premium", Number, ""),
    tentative("overtime_after_hours_a_day", HoursOfWork, "overtimeafterhoursperday dailyovertimeafter"),
    tentative("overtime_after_hours_a_week", HoursOfWork, "overtimeafterhoursperweek weeklyovertimeafter"),
    tentative("setup", Length, "changeover"),
    TRAVEL,
    tentative("worked", Flow, ""),
    META,
    // Only read. Here `From` alone would be the day on which someone joins.
    tentative("rota_from", Moment, "rotastart"),
];

const RESOURCES: &[Column] = &[
    column("resource", Text, "name resourcename"),
    column("unit", Text, "unitname"),
    column("units", Units, "capacity count quantity qty number amount available maxunits"),
    CALENDAR,
    CLOSED,
    column("setup", Length, "changeover"),
    tentative("within", Text, ""),
    tentative("includes", Amounts, ""),
    RATE,
    META,
];

const CALENDARS: &[Column] = &[
    column("calendar", Text, "name shift"),
    column("base", Text, ""),
    column("hours", Hours, "workinghours times"),
    CLOSED,
    column("open", Periods, "overtime"),
    tentative("rota", Turns, "weeklyrota rotaweeks"),
    tentative("daily_rota", Turns, "rotadays"),
    tentative("rota_from", Moment, "rotastart from fromdate"),
    tentative("intensity", Shares, ""),
    column("days", Text, "day weekdays"),
    column("from", Text, "start starts"),
    column("to", Text, "end ends until"),
];

const STOCK: &[Column] = &[
    column("stock", Text, "part name"),
    column("initial", Number, "instock onhand"),
    column("deliveries", Flow, ""),
    tentative("least", Number, "minlevel minimumlevel"),
    tentative("most", Number, "maxlevel maximumlevel"),
];

const BUDGETS: &[Column] = &[column("budget", Text, "name"), column("limit", Number, "amount total")];

const ZONES: &[Column] = &[
    column("zone", Text, "name"),
    column("states", Names, ""),
    column("change", Length, ""),
    column("per_job", Flag, ""),
];

impl Subject {
    /// Each with its sheet's name, that sheet's other names, and its columns.
    pub const ALL: [(Self, &str, &str, &[Column]); 13] = [
        (Self::Settings, "Settings", "setting options parameters config", SETTINGS),
        (Self::Tasks, "Tasks", "task activities operations tasktable", TASKS),
        (Self::Routines, "Routines", "routine templates", TASKS),
        (Self::Modes, "Modes", "", MODES),
        (Self::Jobs, "Jobs", "job trains vehicles", JOBS),
        (Self::People, "People", "staff employees workers personnel crew", PEOPLE),
        (Self::Resources, "Resources", "resource capacity capacities equipment resourcetable", RESOURCES),
        (Self::Calendars, "Calendars", "calendar shifts", CALENDARS),
        (Self::Stock, "Stock", "parts", STOCK),
        (Self::Budgets, "Budgets", "", BUDGETS),
        (Self::Zones, "Zones", "", ZONES),
        (Self::Links, "Links", "dependencies relationships precedences predecessors taskpred", LINK_ROWS),
        (Self::Assignments, "Assignments", "assignmenttable", ASSIGNMENTS),
    ];

    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().map(|(subject, ..)| subject)
    }

    pub fn of_sheet(name: &str) -> Option<Self> {
        let name = plain(name);
        let found =
            Self::ALL.iter().find(|(_, own, others, _)| plain(own) == name || is_among(&name, others));
        found.map(|&(subject, ..)| subject)
    }

    pub fn lists_tasks(self) -> bool {
        matches!(self, Self::Tasks | Self::Routines)
    }

    pub fn keyed(self, key: &str) -> Option<&'static Column> {
        self.columns().iter().find(|column| column.key == key)
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn columns(self) -> &'static [Column] {
        Self::ALL[self as usize].3
    }
}

impl Column {
    /// The column of a table of tasks with this key.
    pub fn of_tasks(key: &str) -> &'static Self {
        Subject::Tasks.keyed(key).expect("a key of the table of tasks")
    }

    /// Whether the cells of several such columns add up.
    pub fn adds_up(&self) -> bool {
        matches!(self.key, "after" | "before" | "needs" | "status")
    }

    pub fn heading(&self) -> String {
        self.key[..1].to_uppercase() + &self.key[1..].replace('_', " ")
    }
}

pub(super) fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

/// Lower case, without spaces or punctuation.
pub(super) fn plain(name: &str) -> String {
    let is_kept = |letter: &char| letter.is_alphanumeric() || *letter == '#';
    narrowed(name).chars().filter(is_kept).flat_map(char::to_lowercase).collect()
}
