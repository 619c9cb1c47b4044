//! Finds the rows that only add up others.

use super::cells::number;
use super::columns::{is_among, plain};
use super::filled;

const OF_SUMS: &str = "total totals grandtotal subtotal sum summe zwischensumme gesamt gesamtergebnis ergebnis totaal \
    subtotaal soustotal totale итого всего 合計 合计 小計 小计";

const SUMMED_UP: &str = "hours days weeks time duration effort work cost project";

/// No sum that is looked for has more rows.
const MOST_ADDED: usize = 1000;

const TOLERANCE: f64 = 1e-6;

type Rows<'a> = Vec<(usize, &'a [String])>;

/// A task may be called `sum`, but a sum is not written so.
fn is_word_for_sum(text: &str) -> bool {
    !text.starts_with(char::is_lowercase) && is_among(&plain(text), OF_SUMS)
}

/// The cell that calls a row a sum, as `Subtotal`, `880101 Total` and `Total hours` do.
pub(super) fn label(cells: &[String]) -> Option<(usize, &String)> {
    // Every cell of a file comes by here, and most are figures.
    filled(cells).filter(|(_, text)| text.contains(char::is_alphabetic)).find(|(_, text)| {
        let is_compound = text.rsplit_once(' ').is_some_and(|(first, last)| {
            is_among(&plain(last), OF_SUMS) || is_word_for_sum(first) && is_among(&plain(last), SUMMED_UP)
        });
        is_compound || is_word_for_sum(text)
    })
}

fn figure(cells: &[String], position: usize) -> Option<f64> {
    number(cells.get(position)?).ok()??.as_f64()
}

/// Whether some figure is the sum of at least `fewest` rows right above it.
fn adds_up(cells: &[String], above: &[(usize, &[String])], fewest: usize) -> bool {
    (0..cells.len()).any(|position| {
        let Some(stated) = figure(cells, position).filter(|&stated| stated > 0.0) else { return false };
        let mut sum = 0.0;
        for (count, (_, other)) in (1..).zip(above.iter().rev().take(MOST_ADDED)) {
            sum += figure(other, position).unwrap_or(0.0);
            if sum >= stated - TOLERANCE {
                return count >= fewest && sum <= stated + TOLERANCE;
            }
        }
        false
    })
}

/// Takes the sums out of the rows. Other than a last row that begins with such a word, each must add up, and where its
/// label could be a task's it must say less than the row above.
pub(super) fn take<'a>(rows: &mut Rows<'a>) -> Rows<'a> {
    let (all, mut sums) = (std::mem::take(rows), Rows::new());
    let last = all.last().map(|&(number, _)| number);
    for (number, cells) in all {
        let is_sum = label(cells).is_some_and(|(position, text)| {
            let is_first = filled(cells).next().is_some_and(|(first, _)| first == position);
            let fewer_cells = rows
                .last()
                .map_or(0, |(_, above)| filled(above).count().saturating_sub(filled(cells).count()));
            match (is_word_for_sum(text), fewer_cells) {
                (true, _) if is_first && Some(number) == last => true,
                (false, 0) => false,
                (true, 0) | (false, 1) => adds_up(cells, rows, 2),
                _ => adds_up(cells, rows, 1),
            }
        });
        if is_sum { &mut sums } else { &mut *rows }.push((number, cells));
    }
    sums
}
