//! The tasks that a cell of links names, however people list them.

use std::sync::LazyLock;

use elbowroom_model::spec::Link;
use regex_lite::Regex;
use unicode_normalization::UnicodeNormalization;

use super::cells::with_known_unit;
use super::columns::{is_among, plain};

/// What people write for a task that has no predecessor or no successor.
const NO_TASK: &str =
    "start begin beginning end finish stop no nil nothing x 0 inicio fin ninguna ninguno keine geen aucun";

/// What may stand between two names, beside the commas and semicolons at which a cell is cut already.
const SEPARATORS: [&str; 10] = ["|", "/", ":", "、", "，", "&", " and ", " ", "+", "-"];

/// As in `Task 3`.
const BEFORE_AN_ID: &str = "task activity step op operation id tarea aufgabe";

/// The most items of a list that are tried as one name with commas in it.
const MOST_COMMAS: usize = 4;

/// `A:SS+2`, `A (SS 2d)` and `A-FF`, as other programs write links.
static DECORATED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i)^(.+?)\s*[:(\[ -]\s*(FS|SS|FF|SF)\s*:?\s*([+-]?\s*\d[^)\]]*)?[)\]]?$")
        .expect("a valid pattern")
});

/// Project's kinds of link in German, French and Spanish.
const FOREIGN_KINDS: [(&str, &str); 4] =
    [("FS", "EA FD FC"), ("SS", "AA DD CC"), ("FF", "EE FF"), ("SF", "AE DF CF")];

/// A longer number may lose digits, and so is compared as text.
const LARGEST_EXACT: f64 = 1e15;

/// In bytes. The pattern takes time in proportion to it.
const LONGEST_DECORATED: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Reference {
    pub name: String,
    /// The kind and the lags, as they follow a name in the native format.
    pub tail: String,
}

impl Reference {
    fn plain(name: &str) -> Self {
        Self { name: name.to_owned(), tail: String::new() }
    }
}

/// `2401` for `2401.0`, which is how a program saves whole numbers in a column with gaps.
pub(super) fn without_zero_fraction(text: &str) -> &str {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    match text.split_once('.') {
        Some((whole, fraction))
            if is_digits(whole) && is_digits(fraction) && fraction.trim_matches('0').is_empty() =>
        {
            whole
        }
        _ => text,
    }
}

/// A name, whatever its letter case and its form in Unicode, and however a whole number is spelt.
pub(super) fn folded(name: &str) -> String {
    let name =
        if name.is_ascii() { name.to_lowercase() } else { name.nfkc().collect::<String>().to_lowercase() };
    let whole =
        name.parse().ok().filter(|number: &f64| number.fract() == 0.0 && number.abs() < LARGEST_EXACT);
    whole.map_or(name, |number| number.to_string())
}

pub(super) fn is_no_task(name: &str) -> bool {
    let word = plain(without_zero_fraction(name));
    word.is_empty() && name.chars().all(|letter| letter.is_ascii_punctuation() || "–—∅".contains(letter))
        || name == "-1"
        || is_among(&word, NO_TASK)
}

/// `FS` for `fs`, `Finish-to-Start` or Primavera's `PR_FS`.
pub(super) fn link_kind(text: &str) -> Option<&'static str> {
    let short =
        plain(text).replace("finish", "f").replace("end", "f").replace("start", "s").replace("to", "");
    ["FS", "SS", "FF", "SF"]
        .into_iter()
        .find(|kind| short.trim_start_matches("pr").eq_ignore_ascii_case(kind))
}

/// Reads the items of a list. One that names nothing that is known stays as it is, so that an error can quote it.
pub(super) fn references(items: &[String], is_known: &dyn Fn(&str) -> bool) -> Vec<Reference> {
    let (mut found, mut rest) = (Vec::new(), items);
    while let [item, ..] = rest {
        let joined = |count: usize| Some((count, single(&rest.get(..count)?.join(", "), is_known)?));
        let (count, links) = match single(item, is_known) {
            Some(link) => (1, vec![link]),
            None if let Some((count, link)) = (2..=MOST_COMMAS).find_map(joined) => (count, vec![link]),
            None => (1, several(item, is_known).unwrap_or_else(|| vec![Reference::plain(item)])),
        };
        found.extend(links);
        rest = &rest[count..];
    }
    found
}

fn single(text: &str, is_known: &dyn Fn(&str) -> bool) -> Option<Reference> {
    if is_known(text) {
        return Some(Reference::plain(text));
    }
    if let Some(link) = Link::readings(text).find(|link| is_known(&link.from)) {
        return Some(Reference {
            tail: text.trim_start().strip_prefix(&link.from)?.to_owned(),
            name: link.from,
        });
    }
    let numbered = text
        .split_once(' ')
        .filter(|(word, _)| is_among(&word.to_lowercase(), BEFORE_AN_ID))
        .map(|(_, id)| id);
    if let Some(id) = numbered.or(text.strip_prefix('#')).filter(|id| is_known(id)) {
        return Some(Reference::plain(id));
    }
    if let Some(link) = translated(text).filter(|link| is_known(&link.name)) {
        return Some(link);
    }
    let parts = DECORATED.captures(Some(text).filter(|text| text.len() <= LONGEST_DECORATED)?)?;
    let lag = parts.get(3).map_or("", |lag| lag.as_str().trim());
    let sign = if lag.starts_with(|letter: char| letter.is_ascii_digit()) { "+" } else { "" };
    is_known(&parts[1]).then(|| Reference {
        name: parts[1].to_owned(),
        tail: format!(" {}{sign}{lag}", parts[2].to_uppercase()),
    })
}

/// `2 FS+1d` for `2EA+1 Tag`.
fn translated(text: &str) -> Option<Reference> {
    let (name, rest) =
        text.split_at(text.find(|letter: char| !letter.is_ascii_digit()).filter(|&at| at > 0)?);
    let (code, lag) = rest.split_at_checked(2)?;
    let (kind, _) = FOREIGN_KINDS.iter().find(|(_, codes)| is_among(code, codes))?;
    let lag = match lag.trim().split_at_checked(1) {
        Some((sign @ ("+" | "-"), length)) => {
            let length = length.replace(',', ".");
            format!("{sign}{}", with_known_unit(&length).unwrap_or(length))
        }
        _ if lag.is_empty() => String::new(),
        _ => return None,
    };
    Some(Reference { name: name.to_owned(), tail: format!(" {kind}{lag}") })
}

/// Only if every piece is a task.
fn several(text: &str, is_known: &dyn Fn(&str) -> bool) -> Option<Vec<Reference>> {
    let cut_at = |separator: &&str| {
        let pieces = text.split(separator).map(str::trim).filter(|piece| !piece.is_empty());
        pieces
            .map(|piece| single(piece, is_known))
            .collect::<Option<Vec<_>>>()
            .filter(|links| links.len() > 1)
    };
    // Textbooks write `AB` for the activities A and B.
    let letters = || {
        let letter = |letter: char| {
            Some(letter.to_string()).filter(|name| letter.is_ascii_uppercase() && is_known(name))
        };
        text.chars().map(|each| Some(Reference::plain(&letter(each)?))).collect::<Option<Vec<_>>>()
    };
    SEPARATORS.iter().filter(|separator| text.contains(*separator)).find_map(cut_at).or_else(letters)
}
