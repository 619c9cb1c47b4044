//! Finds summaries by their dates, in an export that has lost its outline.

use elbowroom_model::spec::DateOrder;
use jiff::civil::DateTime;

use super::Row;
use super::dates::moment;
use super::outline::Parents;

type Span = (DateTime, DateTime);

/// A row is a summary if shorter rows right below it begin and end with it, and it has no needs or links of its own.
pub(super) fn parents(rows: &[Row]) -> Parents {
    let in_order = |order| {
        let span = |row: &Row| {
            let [start, finish] = ["planned_start", "planned_finish"]
                .map(|key| moment(row.record.fields.get(key)?, Some(order)).ok());
            start.zip(finish).filter(|(start, finish)| start <= finish)
        };
        let spans: Vec<_> = rows.iter().map(span).collect::<Option<_>>()?;
        Some(by_spans(rows, &spans))
    };
    // With neither links nor needs, a long task beside short ones looks just the same, and does no harm.
    if !rows.iter().any(|row| row.record.has("after") || row.record.has("needs")) {
        return Vec::new();
    }
    let found = [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter().filter_map(in_order);
    found.max_by_key(|parents| parents.iter().flatten().count()).unwrap_or_default()
}

fn by_spans(rows: &[Row], spans: &[Span]) -> Parents {
    let (mut open, mut around) = (Vec::<usize>::new(), Parents::new());
    for (at, &(start, finish)) in spans.iter().enumerate() {
        let lies_outside = |&mut outer: &mut usize| {
            start < spans[outer].0 || spans[outer].1 < finish || rows[outer].owner != rows[at].owner
        };
        while open.pop_if(lies_outside).is_some() {}
        around.push(open.last().copied());
        open.push(at);
    }
    // For each row, from the first start to the last finish of the rows within it that do not simply share its dates.
    let mut covered: Vec<Option<Span>> = vec![None; rows.len()];
    let mut is_summary = vec![false; rows.len()];
    for at in (0..rows.len()).rev() {
        let record = &rows[at].record;
        is_summary[at] = covered[at] == Some(spans[at]) && !record.has("needs") && !record.has("after");
        let Some(outer) = around[at] else { continue };
        let inner = if spans[at] == spans[outer] { covered[at] } else { Some(spans[at]) };
        covered[outer] = covered[outer]
            .into_iter()
            .chain(inner)
            .reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
    }
    let mut parents = Parents::new();
    for outer in around {
        parents.push(outer.and_then(|outer| if is_summary[outer] { Some(outer) } else { parents[outer] }));
    }
    parents
}
