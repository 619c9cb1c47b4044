//! The order in which the rows get their dates.

use elbowroom_model::{Id, PerTask, TaskId};

use super::rows::Row;

/// The rows, each after its predecessors, and each summary after its members. Those in or behind a loop of links,
/// which the problem's builder judges, come last.
pub(super) fn by_links(rows: &[Row]) -> Vec<usize> {
    // Each row has a node for being free to start, and a node for having its dates.
    let (free, dated) = (|row: usize| TaskId::at(2 * row), |row: usize| TaskId::at(2 * row + 1));
    let mut edges = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        edges.push((free(index), dated(index)));
        edges.extend(row.predecessors.iter().map(|link| (dated(link.row), free(index))));
        edges.extend(
            row.members
                .iter()
                .flat_map(|&member| [(free(index), free(member)), (dated(member), dated(index))]),
        );
    }
    let sorted = PerTask::new(2 * rows.len(), edges.into_iter()).topological_order(|&next| next);
    let nodes = sorted.nodes[..sorted.sorted].iter().map(|node| node.index());
    let mut order: Vec<_> = nodes.filter(|node| node % 2 == 1).map(|node| node / 2).collect();
    let mut is_listed = vec![false; rows.len()];
    for &row in &order {
        is_listed[row] = true;
    }
    let (summaries, tasks): (Vec<_>, Vec<_>) =
        (0..rows.len()).filter(|&row| !is_listed[row]).partition(|&row| rows[row].is_summary());
    order.extend(tasks.into_iter().chain(summaries.into_iter().rev()));
    order
}
