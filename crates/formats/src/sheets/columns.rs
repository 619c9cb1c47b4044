//! The tables, their columns, and what else people call them.

use super::cells::Kind::{self, *};

/// A key of the native format, or a column that says where a row belongs; how it is written; its other names.
#[derive(Debug)]
pub(super) struct Column(pub &'static str, pub Kind, pub &'static str);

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
}

const META: Column = Column("meta", Flow, "");
const NAME: Column =
    Column("name", Text, "description taskname activityname title omschrijving beschreibung");
const JOB: Column = Column(
    "job",
    Text,
    "jobid jobno jobnumber train trainid trainno trainnumber trainset project vehicle asset trein zug",
);
const DURATION: Column = Column(
    "duration",
    Duration,
    "dur length time estimate estimatedduration plannedduration likely mostlikely processingtime duur dauer durée",
);
const LEAST: Column = Column("least", Length, "min minimum optimistic best bestcase minduration");
const MOST: Column = Column("most", Length, "max maximum pessimistic worst worstcase maxduration");
const NEEDS: Column = Column(
    "needs",
    Amounts,
    "need resource resources resourcenames requires requirements uses skill skills machine equipment",
);
const AFTER: Column = Column(
    "after",
    Names,
    "predecessor predecessors pred preds dependson depends dependency dependencies follows precededby prerequisites voorgangers vorgänger",
);
const RELEASE: Column = Column(
    "release",
    Moment,
    "releasedate releasetime earliest earlieststart notbefore startnoearlierthan available availablefrom ready",
);
const DEADLINE: Column =
    Column("deadline", Moment, "latestfinish latestend finishby mustfinishby finishnolaterthan");
const DUE: Column = Column("due", Moment, "duedate duetime dueby promised");
const ARRIVAL: Column = Column("arrival", Moment, "arrives arrive arrivaltime arrivaldate aankomst ankunft");
const DEPARTURE: Column =
    Column("departure", Moment, "departs depart leaves departuretime departuredate vertrek abfahrt");
const CALENDAR: Column = Column("calendar", Text, "shift shifts rota workinghours");
const WEIGHT: Column = Column("weight", Number, "");
const HOLDS: Column = Column("holds", Amounts, "hold occupies");
const CLOSED: Column = Column("closed", Periods, "holidays closures unavailable");
const LINKS: Column = Column("links", Flow, "");
const USING: Column = Column("using", Pairs, "");
const STATES: Column = Column("states", Pairs, "");
const TEAM: Column = Column("team", Text, "");
const SPREAD: Column = Column("spread", Number, "cv");
const TAKES: Column = Column("takes", Amounts, "consumes");
const ADDS: Column = Column("adds", Amounts, "produces");
const SPENDS: Column = Column("spends", Amounts, "");
const COST: Column = Column("cost", Number, "");

const SETTINGS: &[Column] = &[
    Column("format", Text, ""),
    Column("name", Text, ""),
    Column("start", Text, "startdate planstart projectstart"),
    Column("timezone", Text, ""),
    Column("date_order", Text, ""),
    Column("working_day", Length, "workday"),
    Column("now", Moment, "statusdate"),
    DEADLINE,
    DUE,
    SPREAD,
    Column("calendar", Text, ""),
    Column("posts", Flow, ""),
    Column("risks", Flow, ""),
    META,
];

const TASKS: &[Column] = &[
    JOB,
    Column("routine", Text, ""),
    Column("group", Text, "parent phase"),
    Column("task", Text, "tasks activity operation step taak activiteit vorgang aufgabe tâche"),
    NAME,
    DURATION,
    LEAST,
    MOST,
    SPREAD,
    Column("chance", Number, "probability likelihood"),
    NEEDS,
    AFTER,
    LINKS,
    RELEASE,
    DEADLINE,
    DUE,
    Column("fixed_start", Moment, "muststarton pin pinned"),
    CALENDAR,
    Column("pause", Flag, "canpause maypause interruptible"),
    Column("handover", Flag, ""),
    Column("same_person_as", Names, ""),
    Column("different_person_from", Names, ""),
    Column("kind", Text, ""),
    STATES,
    TAKES,
    ADDS,
    SPENDS,
    COST,
    Column("mode", Number, ""),
    Column("skip", Flag, "skipped cancelled"),
    Column("started", Moment, "actualstart"),
    Column("finished", Moment, "actualfinish actualend"),
    Column("remaining", Duration, "remainingduration"),
    USING,
    TEAM,
    HOLDS,
    META,
    // Only read.
    Column("id", Text, "taskid activityid no nr number taskno tasknumber #"),
    Column("amount", Number, "quantity qty units howmany"),
    Column("outline_level", Number, ""),
    ARRIVAL,
    DEPARTURE,
    WEIGHT,
];

const MODES: &[Column] = &[
    JOB,
    Column("routine", Text, ""),
    Column("task", Text, "activity id taskid"),
    Column("name", Text, "mode"),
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
    Column("routine", Text, "template service"),
    Column("skip", Names, ""),
    HOLDS,
    Column("hold_until", Moment, ""),
    USING,
    AFTER,
    LINKS,
    CALENDAR,
    STATES,
    TEAM,
    META,
    Column("id", Text, "no nr number #"),
    ARRIVAL,
    DEPARTURE,
];

const PEOPLE: &[Column] = &[
    Column("person", Text, "name employee worker staff"),
    Column("skills", Names, "skill qualifications trade trades role roles"),
    CALENDAR,
    Column("leave", Periods, "holiday holidays vacation absent daysoff"),
    META,
];

const RESOURCES: &[Column] = &[
    Column("resource", Text, "name resourcename"),
    Column("unit", Text, "unitname"),
    Column("units", Units, "capacity count quantity qty number amount available maxunits"),
    CALENDAR,
    CLOSED,
    Column("setup", Length, "changeover"),
    META,
];

const CALENDARS: &[Column] = &[
    Column("calendar", Text, "name shift"),
    Column("base", Text, ""),
    Column("hours", Hours, "workinghours times"),
    CLOSED,
    Column("open", Periods, "overtime"),
    Column("days", Text, "day weekdays"),
    Column("from", Text, "start starts"),
    Column("to", Text, "end ends until"),
];

const STOCK: &[Column] = &[
    Column("stock", Text, "part name"),
    Column("initial", Number, "instock onhand"),
    Column("deliveries", Flow, ""),
];

const BUDGETS: &[Column] = &[Column("budget", Text, "name"), Column("limit", Number, "amount total")];

const ZONES: &[Column] = &[
    Column("zone", Text, "name"),
    Column("states", Names, ""),
    Column("change", Length, ""),
    Column("per_job", Flag, ""),
];

impl Subject {
    /// Each with its sheet's name, that sheet's other names, and its columns.
    pub const ALL: [(Self, &str, &str, &[Column]); 11] = [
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

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn columns(self) -> &'static [Column] {
        Self::ALL[self as usize].3
    }
}

impl Column {
    pub fn heading(&self) -> String {
        self.0[..1].to_uppercase() + &self.0[1..].replace('_', " ")
    }
}

pub(super) fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

/// Lower case, without spaces or punctuation.
pub(super) fn plain(name: &str) -> String {
    name.chars()
        .filter(|&letter| letter.is_alphanumeric() || letter == '#')
        .flat_map(char::to_lowercase)
        .collect()
}
