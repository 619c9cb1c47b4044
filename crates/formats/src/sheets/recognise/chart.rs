//! The columns of a Gantt chart beside a table. Their headings are days or weeks, and `M` or `W` is no unit there.

use std::ops::Range;

use crate::sheets::cells::is_date;
use crate::sheets::columns::is_among;
use crate::text::narrowed;

/// A working week.
const FEWEST_COLUMNS: usize = 5;
/// A heading may stand over several columns, as a week does over its days.
const FEWEST_HEADINGS: usize = 3;

/// In bytes.
const LONGEST_LABEL: usize = 30;

/// Days and months, as they are shortened in English, German, Dutch, French and Spanish.
const DAYS_AND_MONTHS: &str = "m t w f s r d v z l j x mo tu we th fr sa su di mi do so ma wo vr za zo \
    mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday \
    jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august september \
    october november december";

/// What may stand before the number of a period.
const PERIODS: &str = "w wk week kw cw d day q month sprint semana woche";

fn is_label(heading: &str) -> bool {
    if heading.is_empty() || heading.len() > LONGEST_LABEL {
        return false;
    }
    let lower = narrowed(heading).to_lowercase();
    let mut words =
        lower.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).peekable();
    let is_numbered = lower.contains(|letter: char| letter.is_ascii_digit());
    let has_words = words.peek().is_some();
    // `M1` and `R1` are machines and resources.
    let is_time = |word: &str| {
        is_numbered && is_among(word, PERIODS)
            || is_among(word, DAYS_AND_MONTHS) && !(is_numbered && word.len() == 1)
    };
    (has_words || is_numbered) && words.all(is_time) || is_date(&lower)
}

/// The first run of such columns, if any. Where a heading is empty, that in the row above counts.
pub(in crate::sheets) fn columns(headings: &[String], above: &[String]) -> Range<usize> {
    let written =
        |cells: &[String], position: usize| cells.get(position).is_some_and(|text| !text.is_empty());
    let is_labelled = |position: usize| {
        let cells = if written(headings, position) { headings } else { above };
        cells.get(position).is_some_and(|text| is_label(text))
    };
    let (width, mut start) = (headings.len().max(above.len()), 1);
    while start < width {
        if !is_labelled(start) || !written(headings, start) && headings.is_empty() {
            start += 1;
            continue;
        }
        let end = (start..width).find(|&position| written(headings, position) && !is_labelled(position));
        let run = start..end.unwrap_or(width);
        if run.len() >= FEWEST_COLUMNS
            && run.clone().filter(|&position| is_labelled(position)).count() >= FEWEST_HEADINGS
        {
            return start..end.unwrap_or(usize::MAX);
        }
        start = run.end;
    }
    0..0
}
