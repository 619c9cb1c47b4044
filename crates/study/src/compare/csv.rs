//! The tables of a comparison, as CSV.

use elbowroom_formats::sheets::{self, Cell, Sheet};

use super::correlation::Correlation;
use super::tally::{MethodSummary, Pair, Row, Tally, with_own_figures};

fn text(text: &str) -> Cell {
    Cell::Text(text.to_owned())
}

fn number(value: Option<f64>) -> Cell {
    value.map_or(Cell::Empty, Cell::Number)
}

/// `headings` are separated by spaces.
pub(crate) fn write(headings: &str, rows: impl Iterator<Item = Vec<Cell>>) -> String {
    let headings: Vec<_> = headings.split(' ').collect();
    let bytes = sheets::csv::write(&[Sheet::new("", &headings, headings.len(), rows.collect())], b',');
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A row for each run.
pub fn runs(rows: &[Row]) -> String {
    let names = with_own_figures(rows.iter().flat_map(|row| row.figures.keys()));
    let cells = |row: &Row| {
        let first = [&row.problem, &row.method, &row.seed.to_string()].map(|cell| text(cell));
        let outcome = [serde_json::json!(row.status).as_str().into(), number(row.deadline)];
        let figures = names.iter().map(|&name| number(row.figures.get(name).copied()));
        first.into_iter().chain(outcome).chain(figures).chain([row.reason.as_deref().into()]).collect()
    };
    let headings = format!("problem method seed status deadline {} reason", names.join(" "));
    write(&headings, rows.iter().map(cells))
}

/// A row for each method.
pub fn means(tally: &Tally) -> String {
    let names = with_own_figures(tally.methods.iter().flat_map(|method| method.figures.keys()));
    let cells = |method: &MethodSummary| {
        let counts =
            [method.runs, method.solved, method.dead_ends, method.infeasible, method.failures, tally.common];
        let figures = names.iter().flat_map(|&name| match method.figures.get(name) {
            Some(spread) => [spread.mean, spread.interval[0], spread.interval[1]].map(Some),
            None => [None; 3],
        });
        let numbers = counts.into_iter().map(|count| Some(count as f64)).chain(figures);
        [text(&method.method)].into_iter().chain(numbers.map(number)).collect()
    };
    let figures: String = names.iter().map(|name| format!(" {name} {name}_low {name}_high")).collect();
    let headings = format!("method runs solved dead_ends infeasible failures common{figures}");
    write(&headings, tally.methods.iter().map(cells))
}

/// A row for every two methods.
pub fn pairs(tally: &Tally) -> String {
    let cells = |pair: &Pair| {
        let names = [&pair.method, &pair.against, &tally.by].map(|cell| text(cell));
        let counts = [pair.wins, pair.ties, pair.losses].map(|count| count as f64);
        let numbers = counts.into_iter().chain([pair.difference]).chain(pair.interval);
        names.into_iter().chain(numbers.map(Cell::Number)).collect()
    };
    write("method against by wins ties losses difference low high", tally.pairs.iter().map(cells))
}

/// A row for each figure that was correlated with `on_time`.
pub fn correlations(tally: &Tally) -> String {
    let cells = |own: &Correlation| {
        let numbers =
            [own.problems as f64, own.plans as f64, own.correlation].into_iter().chain(own.interval);
        [text(&own.figure)].into_iter().chain(numbers.map(Cell::Number)).collect()
    };
    write("figure problems plans correlation low high", tally.correlations.iter().flatten().map(cells))
}
