//! The plain spellings of values that are nested in the native format, such as a crew of `1-3`.
//!
//! A writer need not cover every value: `cells::encode` keeps a spelling only if it reads back the same.

use serde_json::{Map, Value, json};

use super::cells::{Kind, bare, decode, is_blank, is_date, number, split};
use super::columns::plain;
use super::references::without_zero_fraction;

/// The turn of a rota in which nobody works.
const OFF: &str = "off";

const SPLIT_LIMITS: [&str; 4] = ["min_part", "max_part", "min_gap", "max_gap"];

/// What may follow a skill's name.
const SKILL_DETAILS: [&str; 3] = ["from", "until", "rate"];

/// `yes`, `no` or a cost. Since `0` and `1` mean no and yes, those costs are `cost 0` and `cost 1`.
pub(super) fn read_optional(text: &str) -> Result<Value, String> {
    if let Ok(flag) = decode(text, Kind::Flag) {
        return Ok(flag);
    }
    let cost = number(text.strip_prefix("cost ").unwrap_or(text))?;
    cost.ok_or_else(|| format!("expected yes, no or the cost of leaving it out, found `{text}`"))
}

/// `2`, `1-3`, `1 to 3`, or any of those before the need that the crew fills.
pub(super) fn read_crew(text: &str) -> Result<Value, String> {
    let wrong = || format!("expected a number of people such as `2` or `1 to 3`, found `{text}`");
    let (least, rest) = leading_count(without_zero_fraction(text)).ok_or_else(wrong)?;
    let upper = ["-", "–", "..", "to "].iter().find_map(|between| rest.trim_start().strip_prefix(between));
    let (most, rest) = match upper {
        Some(upper) => leading_count(upper.trim_start()).ok_or_else(wrong)?,
        None => (least, rest),
    };
    if most < least {
        return Err(format!("`{text}` has the most people first; write `{most} to {least}`"));
    }
    match rest.strip_prefix(' ') {
        Some(need) => Ok(json!({"of": need.trim_start_matches("x ").trim(), "least": least, "most": most})),
        None if !rest.is_empty() => Err(wrong()),
        None if upper.is_some() => Ok(json!([least, most])),
        None => Ok(least.into()),
    }
}

fn leading_count(text: &str) -> Option<(u32, &str)> {
    let rest = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
    Some((text[..text.len() - rest.len()].parse().ok()?, rest))
}

/// With `to`, since a spreadsheet that opens a CSV file takes `1-3` for a date.
pub(super) fn write_crew(crew: &Value) -> String {
    match crew["of"].as_str() {
        Some(need) => format!("{} to {} {need}", crew["least"], crew["most"]),
        None => format!("{} to {}", crew[0], crew[1]),
    }
}

/// `yes`, `no`, or limits such as `min part 2h, max gap 1d`.
pub(super) fn read_split(text: &str) -> Result<Value, String> {
    if let Ok(flag) = decode(text, Kind::Flag) {
        return Ok(flag);
    }
    let is_digit = |letter: char| letter.is_ascii_digit();
    let mut limits = Map::new();
    for item in split(text, |_, after| !after.starts_with(is_digit)) {
        let (name, length) = item.split_at(item.find(is_digit).unwrap_or(item.len()));
        let key = SPLIT_LIMITS.into_iter().find(|key| plain(key) == plain(name));
        let Some(key) = key.filter(|_| !length.is_empty() && !name.ends_with(['-', '.'])) else {
            return Err(format!(
                "expected yes, no or limits such as `min part 2h, max gap 1d`, found `{item}`"
            ));
        };
        if limits.insert(key.to_owned(), decode(length, Kind::Length)?).is_some() {
            return Err(format!("`{}` is given twice; remove one", key.replace('_', " ")));
        }
    }
    Ok(limits.into())
}

pub(super) fn write_split(limits: &Map<String, Value>) -> String {
    let limit = |(key, length): (&String, &Value)| format!("{} {}", key.replace('_', " "), bare(length));
    limits.iter().map(limit).collect::<Vec<_>>().join(", ")
}

/// `welding, ndt until 2027-03-05`. The details may stand in brackets.
pub(super) fn read_skills(text: &str) -> Result<Value, String> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let is_cut = |before: &str, after: &str| {
        let is_decimal = before.trim_end_matches(is_digit).ends_with("rate ") && after.starts_with(is_digit);
        let is_detail = after.split_whitespace().next().is_some_and(|word| SKILL_DETAILS.contains(&word));
        let is_in_brackets = before.rfind('(') > before.rfind(')');
        !(is_decimal || is_detail && is_in_brackets)
    };
    let items = split(text, is_cut);
    if items.iter().all(|item| detailed_skill(item).is_none()) {
        return decode(text, Kind::Names);
    }
    Ok(items.iter().map(|item| detailed_skill(item).unwrap_or_else(|| item.as_str().into())).collect())
}

/// `None` unless each keyword has a date or number after it, since `work from height` is a name.
fn detailed_skill(item: &str) -> Option<Value> {
    let bracketed = item.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
    let text = match bracketed {
        Some((name, details)) => format!("{name} {}", details.replace(", ", " ")),
        None => item.to_owned(),
    };
    let (mut details, mut rest) = (Map::new(), text.as_str());
    loop {
        let lower = rest.to_ascii_lowercase();
        let found = SKILL_DETAILS.iter().filter_map(|key| Some((lower.rfind(&format!(" {key} "))?, *key)));
        let Some((at, key)) = found.max() else { break };
        let written = rest[at + 1 + key.len()..].trim();
        let date = || (key != "rate" && is_date(written)).then(|| written.into());
        let Some(value) = number(written).ok().flatten().or_else(date) else { break };
        if details.insert(key.to_owned(), value).is_some() {
            return None;
        }
        rest = &rest[..at];
    }
    if details.is_empty() {
        return None;
    }
    details.insert("skill".to_owned(), rest.trim().into());
    Some(details.into())
}

pub(super) fn write_skills(skills: &[Value]) -> String {
    let write = |skill: &Value| {
        let mut text = bare(skill.get("skill").unwrap_or(skill));
        for key in SKILL_DETAILS {
            if let Some(detail) = skill.get(key) {
                text += &format!(" {key} {}", bare(detail));
            }
        }
        text
    };
    skills.iter().map(write).collect::<Vec<_>>().join(", ")
}

/// `early, late, off`.
pub(super) fn read_turns(text: &str) -> Value {
    let turn = |name: String| {
        let is_off = name.eq_ignore_ascii_case(OFF) || is_blank(&name, Kind::Turns);
        if is_off { Value::Null } else { name.into() }
    };
    split(text, |_, _| true).into_iter().map(turn).collect()
}

pub(super) fn write_turns(turns: &[Value]) -> String {
    turns.iter().map(|turn| turn.as_str().unwrap_or(OFF)).collect::<Vec<_>>().join(", ")
}

/// `Fri 12:00-16:00: 50%; 2027-03-08: 0.8`.
pub(super) fn read_shares(text: &str) -> Result<Value, String> {
    let mut shares = Map::new();
    for item in split(text, |_, _| false) {
        let wrong = || format!("expected hours and a share, such as `Fri 12:00-16:00: 50%`, found `{item}`");
        let (hours, share) = item.rsplit_once([' ', '=']).ok_or_else(wrong)?;
        let hours = hours.trim_end_matches([':', '=', ' ']);
        if shares.insert(hours.to_owned(), number(share)?.ok_or_else(wrong)?).is_some() {
            return Err(format!("`{hours}` is given twice; remove one"));
        }
    }
    Ok(shares.into())
}

pub(super) fn write_shares(shares: &Map<String, Value>) -> String {
    shares.iter().map(|(hours, share)| format!("{hours}: {share}")).collect::<Vec<_>>().join("; ")
}
