//! Between the text of one cell and a value of the native format.

use elbowroom_model::spec::DateOrder;
use elbowroom_model::time::{parse_date, parse_length};
use serde_json::{Map, Value};

use super::columns::is_among;
use super::headings::unit;
use super::{Cell, phrases};
use crate::native::Syntax;
use crate::text::narrowed;

/// What no other spelling can hold, such as a name that ends in a space, is written as JSON after this.
const ESCAPE: &str = "json:";

/// Stands in a grid for a formula whose value was never saved.
pub(super) const UNSAVED_FORMULA: &str = "#UNSAVED!";

/// What spreadsheets show in place of a value, in English, German, Dutch and French.
const ERRORS: &str = "#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #DATA! #ERROR! \
    #NV #BEZUG! #WERT! #ZAHL! #N/B #VERW! #WAARDE! #NAAM? #VALEUR! #NOM?";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Text,
    Number,
    Flag,
    Moment,
    Length,
    /// A length, or least, likely and most.
    Duration,
    /// A number, or names.
    Units,
    /// `a, b`, or links such as `3FS+2d, 4SS`.
    Names,
    Hours,
    Periods,
    /// `pit: 1, mechanic: 2`, or `pit, 2 x mechanic`.
    Amounts,
    /// `power: off`.
    Pairs,
    /// A length, where a plain number is hours.
    HoursOfWork,
    /// Yes, no or a cost.
    Optional,
    /// `2`, or `1-3`.
    Crew,
    /// Yes, no or `min part 2h, max gap 1d`.
    Split,
    /// `welding, ndt until 2027-03-05`.
    Skills,
    /// `early, late, off`.
    Turns,
    /// `Fri 12:00-16:00: 50%`.
    Shares,
    /// YAML on one line.
    Flow,
}

impl Kind {
    pub fn is_time(self) -> bool {
        matches!(self, Self::Moment | Self::Length | Self::Duration | Self::HoursOfWork)
    }
}

/// Whether a cell says that there is nothing to say.
pub(super) fn is_blank(text: &str, kind: Kind) -> bool {
    // A formula with no other branch gives `FALSE`.
    text.is_empty()
        || kind == Kind::Moment && text == "FALSE"
        || kind != Kind::Text
            && matches!(
                &*text.to_lowercase(),
                "-" | "--" | "–" | "—" | "n/a" | "na" | "nan" | "none" | "null" | "set()"
            )
}

/// Whether a cell shows a spreadsheet's error, or nothing because its formula has no value.
pub(super) fn is_error(text: &str) -> bool {
    let is_numbered = text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok());
    is_numbered
        || text.starts_with('#')
            && (text == UNSAVED_FORMULA || ERRORS.split_whitespace().any(|error| error == text))
}

/// `5d` for `5 Tage` or `5 working days`, and `5ed` for `5 calendar days`.
pub(super) fn with_known_unit(text: &str) -> Option<String> {
    let (figure, words) = text.split_at(text.find(char::is_alphabetic)?);
    let words = words.trim_end_matches(['.', '?']).to_lowercase();
    let (kind, word) = words.split_once(' ').unwrap_or(("", &words));
    let elapsed = match kind {
        "" | "work" | "working" | "business" => "",
        "calendar" => "e",
        _ => return None,
    };
    let length = format!("{}{elapsed}{}", figure.trim(), unit(word)?);
    (parse_length(text).is_none() && parse_length(&length).is_some()).then_some(length)
}

/// `04.03.27` for `Do 04.03.27`, in German, Dutch, French or Spanish.
fn without_foreign_weekday(text: &str) -> &str {
    const WEEKDAYS: &str = "di mi do so ma wo vr za zo lun mar mer jeu ven sam dim mié jue vie sáb dom";
    match text.split_once(' ') {
        Some((day, date))
            if is_among(day.trim_end_matches(['.', ',']).to_lowercase().as_str(), WEEKDAYS)
                && date.starts_with(|letter: char| letter.is_ascii_digit())
                && date.matches(['.', '/', '-']).count() == 2 =>
        {
            date
        }
        _ => text,
    }
}

/// In either order of day and month.
pub(super) fn is_date(text: &str) -> bool {
    [DateOrder::DayFirst, DateOrder::MonthFirst]
        .into_iter()
        .any(|order| parse_date(without_foreign_weekday(text), Some(order)).is_ok())
}

/// The single values within a value, however deep.
pub(super) fn leaves(value: &Value) -> Vec<&Value> {
    match value {
        Value::Array(items) => items.iter().flat_map(leaves).collect(),
        Value::Object(entries) => entries.values().flat_map(leaves).collect(),
        leaf => vec![leaf],
    }
}

/// A row that begins with `# ` is a remark.
pub(super) fn is_remark(text: &str) -> bool {
    text.starts_with("# ")
}

pub(super) fn decode(text: &str, kind: Kind) -> Result<Value, String> {
    if let Some(value) = text.strip_prefix(ESCAPE).and_then(|json| serde_json::from_str(json).ok()) {
        return Ok(value);
    }
    if text == UNSAVED_FORMULA {
        return Err(
            "this formula has no saved value; open the file in a spreadsheet, and save it again".into()
        );
    }
    if is_error(text) {
        return Err(format!("this cell shows the error `{text}`; mend its formula, or clear it"));
    }
    // A name in Japanese or Chinese keeps its own signs.
    let narrow = narrowed(text);
    let text = if narrow.is_ascii() || kind.is_time() { &*narrow } else { text };
    let flow = |text: &str| Syntax::Yaml.parse::<Value>(text).map_err(|error| error.message);
    let list = |items: Vec<String>| Ok(items.into());
    match kind {
        Kind::Text => Ok(text.into()),
        // Python prints a set so.
        Kind::Names
            if let Some(items) = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'))
                && !items.contains(':') =>
        {
            flow(&format!("[{items}]"))
        }
        Kind::Amounts if text.starts_with('[') => {
            let names = flow(text)?;
            Ok(leaves(&names).into_iter().map(|name| (bare(name), Value::from(1))).collect())
        }
        _ if text.starts_with(['[', '{']) && kind != Kind::Flag => flow(text),
        Kind::Flow => Ok(text.into()),
        Kind::Number => number(text)?.ok_or_else(|| format!("expected a number, found `{text}`")),
        Kind::Flag => match &*text.to_lowercase() {
            "yes" | "y" | "true" | "x" | "1" | "ja" | "waar" | "wahr" | "oui" | "vrai" => Ok(true.into()),
            "no" | "n" | "false" | "0" | "nee" | "nein" | "onwaar" | "falsch" | "non" | "faux" => {
                Ok(false.into())
            }
            _ => Err(format!("expected yes or no, found `{text}`")),
        },
        Kind::Duration if text.matches(['/', ';']).count() == 2 || text.matches(", ").count() == 2 => {
            text.replace(", ", "/").split(['/', ';']).map(|part| decode(part.trim(), Kind::Length)).collect()
        }
        Kind::Moment | Kind::Length | Kind::Duration if text.ends_with('%') => Ok(text.into()),
        Kind::Moment if without_foreign_weekday(text) != text => Ok(without_foreign_weekday(text).into()),
        Kind::Length | Kind::Duration if let Some(length) = with_known_unit(text) => Ok(length.into()),
        Kind::Moment | Kind::Length | Kind::Duration => Ok(number(text)?.unwrap_or_else(|| text.into())),
        Kind::Units => number(text)?.map_or_else(|| list(split(text, |_, _| true)), Ok),
        Kind::Names if text.split(' ').all(|word| word.parse::<u32>().is_ok()) => {
            list(text.split(' ').map(Into::into).collect())
        }
        Kind::Names => list(split(text, |before, after| !is_decimal_lag(before, after))),
        Kind::Hours => list(split(text, |before, after| {
            digits(before) > 0 && after.trim_start().starts_with(char::is_alphabetic)
        })),
        Kind::Periods => list(split(text, |before, after| {
            [before, after].iter().all(|side| digits(side) >= 5 || side.contains(".."))
        })),
        Kind::Amounts | Kind::Pairs if text.contains(": [") || text.contains(": {") => {
            flow(&format!("{{{text}}}"))
        }
        Kind::Amounts | Kind::Pairs => pairs(text, kind),
        Kind::HoursOfWork => match decode(text, Kind::Length)? {
            Value::Number(hours) => Ok(format!("{hours}h").into()),
            length => Ok(length),
        },
        Kind::Optional => phrases::read_optional(text),
        Kind::Crew => phrases::read_crew(text),
        Kind::Split => phrases::read_split(text),
        Kind::Skills => phrases::read_skills(text),
        Kind::Turns => Ok(phrases::read_turns(text)),
        Kind::Shares => phrases::read_shares(text),
    }
}

fn digits(text: &str) -> usize {
    text.bytes().take(200).filter(u8::is_ascii_digit).count()
}

/// A whole number is written without a fraction, as the native format has it.
pub(super) fn value_of(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 1e15 { (number as i64).into() } else { number.into() }
}

/// Takes a decimal comma and a percent sign, but never guesses what `1,500` means.
pub(super) fn number(text: &str) -> Result<Option<Value>, String> {
    let (figure, divisor) = text.strip_suffix('%').map_or((text, 1.0), |figure| (figure, 100.0));
    let figure = figure.trim().replace('−', "-").replace(['\u{a0}', '\u{202f}'], "");
    if has_thousands_mark(&figure, ',') {
        return Err(either_way(text));
    }
    let parsed = figure.replacen(',', ".", 1).parse().ok().filter(|number: &f64| number.is_finite());
    Ok(parsed.map(|number| value_of(number / divisor)))
}

pub(super) fn has_thousands_mark(text: &str, mark: char) -> bool {
    text.split_once(mark).is_some_and(|(whole, part)| {
        matches!(whole.parse(), Ok(1..=999u32)) && part.len() == 3 && digits(part) == 3
    })
}

pub(super) fn either_way(text: &str) -> String {
    let (whole, decimal) = (text.replace([',', '.'], ""), text.replace(',', "."));
    format!("`{text}` could be {whole} or a number with decimals; write {whole} or {decimal}0")
}

/// Cuts at each semicolon and line break, and at each comma that `is_cut` accepts, given the text on both sides.
pub(super) fn split(text: &str, is_cut: impl Fn(&str, &str) -> bool) -> Vec<String> {
    let mut items: Vec<String> = Vec::new();
    for part in text.split([';', '\n']) {
        for (index, piece) in part.split(',').enumerate() {
            match items.last_mut().filter(|last| index > 0 && !is_cut(last, piece)) {
                Some(last) => last.extend([",", piece]),
                None => items.push(piece.to_owned()),
            }
        }
    }
    items.iter().map(|item| item.trim().to_owned()).filter(|item| !item.is_empty()).collect()
}

/// Whether the comma between these is the one in `3FS+1,5d`.
fn is_decimal_lag(before: &str, after: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    before.ends_with(is_digit)
        && before.trim_end_matches(is_digit).ends_with(['+', '-'])
        && after.starts_with(is_digit)
        && elbowroom_model::time::parse_length(after).is_some_and(|length| length.has_unit)
}

fn pairs(text: &str, kind: Kind) -> Result<Value, String> {
    let mut entries = Map::new();
    for item in split(&text.replace('\u{a0}', " "), |_, _| true) {
        let (name, value) = match (item.rsplit_once([':', '=']), kind) {
            (Some((name, value)), Kind::Amounts) => {
                (name, number(value.trim())?.unwrap_or_else(|| value.trim().into()))
            }
            (Some((name, value)), _) => (name, value.trim().into()),
            (None, Kind::Amounts) => counted(&item).unwrap_or((&item, 1.into())),
            (None, _) => return Err(format!("expected `name: value`, found `{item}`")),
        };
        if entries.insert(name.trim().to_owned(), value).is_some() {
            return Err(format!("`{0}` is given twice; for two of them write `{0}: 2`", name.trim()));
        }
    }
    Ok(entries.into())
}

/// Reads `2 fitter`, `2x fitter`, `fitter x2`, `fitter (2)` and `fitter[200%]`. In `fitter 2` the number is part of a name.
fn counted(item: &str) -> Option<(&str, Value)> {
    let amount = |text: &str| number(text.trim_matches([' ', 'x', '×', '*'])).ok().flatten();
    let leading = || {
        let (count, name) = item.split_once(' ')?;
        let unsigned = ["x ", "× ", "* "].iter().find_map(|sign| name.strip_prefix(sign));
        Some((unsigned.unwrap_or(name), amount(count)?))
    };
    let bracketed = item.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let trailing = bracketed.or(item.rsplit_once(" x")).or(item.rsplit_once(['×', '*']));
    trailing.and_then(|(name, count)| Some((name, amount(count)?))).or_else(leading)
}

/// The plainest spelling that reads back as the same value.
pub(super) fn encode(value: &Value, kind: Kind) -> Cell {
    let value = &with_whole_numbers(value.clone(), kind);
    let joined = |items: &[Value], gap| items.iter().map(bare).collect::<Vec<_>>().join(gap);
    let plain = match (value, kind) {
        // Only a problem with dates has such hours, so its plain numbers are minutes.
        (Value::Number(minutes), Kind::HoursOfWork) => return Cell::Text(format!("{minutes}min")),
        (Value::Number(cost), Kind::Optional) if *value == 0 || *value == 1 => format!("cost {cost}"),
        // A spreadsheet keeps 15 digits.
        (Value::Number(number), _) if kind != Kind::Flow && digits(&number.to_string()) <= 15 => {
            return Cell::Number(number.as_f64().unwrap_or_default());
        }
        (Value::String(text), Kind::Moment) if let Some(moment) = as_moment(text) => return moment,
        (Value::Bool(flag), _) => if *flag { "yes" } else { "no" }.to_owned(),
        (Value::Array(items), Kind::Hours | Kind::Periods) => joined(items, "; "),
        (Value::Array(items), Kind::Names | Kind::Units) => joined(items, ", "),
        (Value::Object(entries), Kind::Amounts | Kind::Pairs) => {
            let pair = |(name, value)| format!("{name}: {}", bare(value));
            entries.iter().map(pair).collect::<Vec<_>>().join(", ")
        }
        (_, Kind::Crew) => phrases::write_crew(value),
        (Value::Object(limits), Kind::Split) => phrases::write_split(limits),
        (Value::Array(skills), Kind::Skills) => phrases::write_skills(skills),
        (Value::Array(turns), Kind::Turns) => phrases::write_turns(turns),
        (Value::Object(shares), Kind::Shares) => phrases::write_shares(shares),
        _ => bare(value),
    };
    let is_faithful = |text: &String| {
        let is_special = text.trim() != text || text.contains(char::is_control) || is_remark(text);
        !is_special && !is_blank(text, kind) && decode(text, kind).as_ref() == Ok(value)
    };
    let found = Some(plain).filter(is_faithful).or_else(|| Some(flow(value)).filter(is_faithful));
    Cell::Text(found.unwrap_or_else(|| format!("{ESCAPE}{value}")))
}

/// Makes a rate of `60.0` the `60` that its cell reads back as. The user's own data stays as it is.
fn with_whole_numbers(value: Value, kind: Kind) -> Value {
    match value {
        _ if kind == Kind::Flow => value,
        Value::Number(number) if number.is_f64() => value_of(number.as_f64().unwrap_or_default()),
        Value::Array(items) => items.into_iter().map(|item| with_whole_numbers(item, kind)).collect(),
        Value::Object(entries) => {
            entries.into_iter().map(|(key, entry)| (key, with_whole_numbers(entry, kind))).collect()
        }
        other => other,
    }
}

/// Midnight stays text, since a date cell cannot tell it from the whole day.
fn as_moment(text: &str) -> Option<Cell> {
    let moment: jiff::civil::DateTime = text.parse().ok()?;
    let cell = Cell::Moment(moment);
    ((1950..3000).contains(&moment.year()) && !text.ends_with(" 00:00") && cell.text() == text)
        .then_some(cell)
}

pub(super) fn bare(value: &Value) -> String {
    value.as_str().map_or_else(|| flow(value), str::to_owned)
}

fn flow(value: &Value) -> String {
    let word = |text: &str| {
        let is_safe = text.chars().all(|letter| letter.is_alphanumeric() || " -_.:".contains(letter))
            && text.starts_with(char::is_alphanumeric)
            && !text.contains(": ")
            && !text.ends_with([' ', ':'])
            && text.parse::<f64>().is_err()
            && !["true", "false", "null"].contains(&&*text.to_lowercase());
        if is_safe { text.to_owned() } else { Value::from(text).to_string() }
    };
    match value {
        Value::String(text) => word(text),
        Value::Array(items) => format!("[{}]", items.iter().map(flow).collect::<Vec<_>>().join(", ")),
        Value::Object(entries) => {
            let entries: Vec<_> =
                entries.iter().map(|(key, value)| format!("{}: {}", word(key), flow(value))).collect();
            format!("{{{}}}", entries.join(", "))
        }
        other => other.to_string(),
    }
}
