//! iCalendar (RFC 5545), for people's rosters.

use elbowroom_model::{Time, Timescale};

/// The most bytes on a line.
const LINE: usize = 75;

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
pub fn write(name: &str, scale: &Timescale, events: &[Appointment]) -> Result<String, String> {
    let stamp = |time: Time, suffix: &str| {
        let instant = scale.timestamp(time).ok_or("a calendar needs dates; give the problem a `start`")?;
        Ok::<_, String>(format!("{}{suffix}", instant.strftime("%Y%m%dT%H%M%S")))
    };
    let (zone, made) = (if scale.has_zone() { "Z" } else { "" }, stamp(0, "Z")?);
    let mut lines =
        ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Elbowroom//Roster//EN"].map(str::to_owned).to_vec();
    lines.push(format!("X-WR-CALNAME:{}", escaped(name)));
    for Appointment { id, period, summary, description, location } in events {
        lines.extend([
            "BEGIN:VEVENT".to_owned(),
            format!("UID:{}/{made}@elbowroom", escaped(id)),
            format!("DTSTAMP:{made}"),
            format!("DTSTART:{}", stamp(period.0, zone)?),
            format!("DTEND:{}", stamp(period.1, zone)?),
        ]);
        let texts = [("SUMMARY", summary), ("DESCRIPTION", description), ("LOCATION", location)];
        let stated = texts.iter().filter(|(_, text)| !text.is_empty());
        lines.extend(stated.map(|(key, text)| format!("{key}:{}", escaped(text))));
        lines.push("END:VEVENT".to_owned());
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
