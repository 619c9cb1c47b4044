//! iCalendar (RFC 5545), for people's rosters.

use elbowroom_model::{Problem, Time, Timescale};
use jiff::{SignedDuration, Timestamp};

/// The most bytes on a line.
const LINE: usize = 75;

/// The largest integer of the format.
const MOST_SEQUENCE: u32 = i32::MAX as u32;

/// The constants of the 64-bit FNV-1a hash. Calendars keep the ids that it makes, so it must never change.
const FNV_OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x0100_0000_01b3;

/// A calendar must have a component. Without events it defines a time zone, which no program shows.
const EMPTY_CALENDAR: [&str; 8] = [
    "BEGIN:VTIMEZONE",
    "TZID:UTC",
    "BEGIN:STANDARD",
    "DTSTART:19700101T000000",
    "TZOFFSETFROM:+0000",
    "TZOFFSETTO:+0000",
    "END:STANDARD",
    "END:VTIMEZONE",
];

/// Which version of which plan a calendar shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edition {
    /// Part of every event's id: the same for all versions of a plan, and another for another depot.
    pub series: String,
    /// Every event's sequence number.
    pub revision: u32,
}

impl Edition {
    /// The series follows from the problem's name. Without one, the time zone and the resources' names stand for the
    /// depot. Neither changes with the times, the work or the people.
    pub fn first(problem: &Problem) -> Self {
        let spec = &problem.spec;
        let mut parts: Vec<_> = match &spec.name {
            Some(name) => vec![name],
            None => spec.timezone.iter().chain(spec.resources.keys()).collect(),
        };
        parts.sort_unstable();
        let bytes = parts.into_iter().flat_map(|part| part.bytes().chain([0]));
        let hash = bytes.fold(FNV_OFFSET, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME));
        Self { series: format!("{hash:016x}"), revision: 0 }
    }

    pub fn next(self) -> Self {
        Self { revision: self.revision.saturating_add(1), ..self }
    }
}

pub struct Appointment {
    /// The same from one version of a plan to the next, so that a calendar replaces the event.
    pub id: String,
    pub period: (Time, Time),
    pub summary: String,
    pub description: String,
    pub location: String,
}

/// A calendar of events, in UTC where the problem names a time zone and else in local time.
///
/// # Errors
/// If the problem has no dates.
pub fn write(
    name: &str,
    scale: &Timescale,
    edition: &Edition,
    events: &[Appointment],
) -> Result<String, String> {
    let instant =
        |time: Time| scale.timestamp(time).ok_or("a calendar needs dates; give the problem a `start`");
    let stamp = |instant: Timestamp, suffix: &str| format!("{}{suffix}", instant.strftime("%Y%m%dT%H%M%S"));
    // The clock would make the output differ from run to run. Some programs go by this stamp, so it rises too.
    let made = instant(0)?.saturating_add(SignedDuration::from_secs(edition.revision.into()));
    let made = stamp(made.map_err(|error| error.to_string())?, "Z");
    let zone = if scale.has_zone() { "Z" } else { "" };
    let mut lines =
        ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Elbowroom//Roster//EN"].map(str::to_owned).to_vec();
    lines.push(format!("X-WR-CALNAME:{}", escaped(name)));
    for Appointment { id, period, summary, description, location } in events {
        lines.extend([
            "BEGIN:VEVENT".to_owned(),
            format!("UID:{}/{}@elbowroom", escaped(id), escaped(&edition.series)),
            format!("SEQUENCE:{}", edition.revision.min(MOST_SEQUENCE)),
            format!("DTSTAMP:{made}"),
            format!("DTSTART:{}", stamp(instant(period.0)?, zone)),
            format!("DTEND:{}", stamp(instant(period.1)?, zone)),
        ]);
        let texts = [("SUMMARY", summary), ("DESCRIPTION", description), ("LOCATION", location)];
        let stated = texts.iter().filter(|(_, text)| !text.is_empty());
        lines.extend(stated.map(|(key, text)| format!("{key}:{}", escaped(text))));
        lines.push("END:VEVENT".to_owned());
    }
    if events.is_empty() {
        lines.extend(EMPTY_CALENDAR.map(str::to_owned));
    }
    lines.push("END:VCALENDAR".to_owned());
    Ok(lines.iter().map(|line| folded(line)).collect())
}

fn escaped(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace(';', "\\;").replace(',', "\\,").replace('\n', "\\n");
    text.replace(char::is_control, " ")
}

fn folded(mut line: &str) -> String {
    let mut text = String::new();
    while line.len() >= LINE {
        let (head, tail) = line.split_at(line.floor_char_boundary(LINE - 1));
        text.extend([head, "\r\n "]);
        line = tail;
    }
    text + line + "\r\n"
}
