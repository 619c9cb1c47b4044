//! A comparison as a file.

use elbowroom_formats::sheets::{self, Cell, Sheet};
use serde_json::json;

use super::{Comparison, FIGURES, MethodSummary, Pair, Row};
use crate::{ComparisonTable, internal};

impl Comparison {
    /// All of it.
    pub fn to_json(&self) -> String {
        internal::json(self)
    }

    /// A bar plot and a box plot.
    pub fn to_svg(&self) -> String {
        elbowroom_report::plots(&self.tally)
    }

    /// One table.
    pub fn to_csv(&self, table: ComparisonTable) -> String {
        let text = |text: &str| Cell::Text(text.to_owned());
        let number = |value: Option<f64>| value.map_or(Cell::Empty, Cell::Number);
        let run = |row: &Row| {
            let first = [&row.problem, &row.method, &row.seed.to_string()].map(|cell| text(cell));
            let figures = FIGURES.iter().map(|&name| number(row.figures.get(name).copied()));
            let outcome = [json!(row.status).as_str().into(), number(row.deadline)];
            first.into_iter().chain(outcome).chain(figures).chain([row.reason.as_deref().into()]).collect()
        };
        let means = |method: &MethodSummary| {
            let counts = [method.runs, method.solved, method.dead_ends, method.infeasible, method.failures];
            let counts = counts.into_iter().chain([self.tally.common]).map(|count| Some(count as f64));
            let figures = FIGURES.iter().flat_map(|&name| match method.figures.get(name) {
                Some(spread) => [spread.mean, spread.interval[0], spread.interval[1]].map(Some),
                None => [None; 3],
            });
            [text(&method.method)].into_iter().chain(counts.chain(figures).map(number)).collect()
        };
        let pair = |pair: &Pair| {
            let counts = [pair.wins, pair.ties, pair.losses].map(|count| count as f64);
            let numbers = counts.into_iter().chain([pair.difference]).chain(pair.interval).map(Cell::Number);
            [&pair.method, &pair.against, &self.tally.by]
                .map(|cell| text(cell))
                .into_iter()
                .chain(numbers)
                .collect()
        };
        let (headings, rows): (String, Vec<Vec<Cell>>) = match table {
            ComparisonTable::Runs => (
                format!("problem method seed status deadline {} reason", FIGURES.join(" ")),
                self.runs.iter().map(run).collect(),
            ),
            ComparisonTable::Means => (
                FIGURES
                    .iter()
                    .fold("method runs solved dead_ends infeasible failures common".into(), |all, name| {
                        format!("{all} {name} {name}_low {name}_high")
                    }),
                self.tally.methods.iter().map(means).collect(),
            ),
            ComparisonTable::Pairs => (
                "method against by wins ties losses difference low high".into(),
                self.tally.pairs.iter().map(pair).collect(),
            ),
        };
        let headings: Vec<_> = headings.split(' ').collect();
        let bytes = sheets::csv::write(&[Sheet::new("", &headings, headings.len(), rows)]);
        String::from_utf8_lossy(&bytes).into_owned()
    }
}
