//! The work breakdown structure (WBS), whose parts become groups.

use elbowroom_model::limits;
use rustc_hash::FxHashMap;

use super::Names;
use super::network::Network;
use super::remarks::{Remark, Remarks};
use super::tables::{self, Row, Tables};
use crate::error::Parsed;

/// A project, or a part of one that has activities.
#[derive(Default)]
pub(super) struct Part<'a> {
    pub line: usize,
    /// Its name within its job.
    pub key: String,
    pub name: Option<&'a str>,
    pub activities: Vec<usize>,
    /// Positions in the list of all parts, in P6's order.
    pub parts: Vec<usize>,
    sequence: f64,
}

/// All parts. The first are the projects themselves.
pub(super) fn read<'a>(
    tables: &'a Tables,
    network: &Network,
    remarks: &mut Remarks,
) -> Parsed<Vec<Part<'a>>> {
    let rows = tables.rows("PROJWBS", &["wbs_id"])?;
    let positions = tables::index(&rows, "wbs_id")?;
    let projects = &network.projects.all;
    let mut parts: Vec<_> =
        projects.iter().map(|project| Part { line: project.row.line, ..Part::default() }).collect();
    for row in rows.iter().filter(|&&row| is_root(row)) {
        if let Some(&Some(project)) = row.key("proj_id").and_then(|key| network.projects.positions.get(&key))
        {
            parts[project].name = row.text("wbs_name");
        }
    }
    let mut names = vec![Names::default(); projects.len()];
    for activity in &network.activities {
        names[activity.project].claim(&activity.code);
    }
    // By the project and the position of the row.
    let mut known: FxHashMap<(usize, usize), usize> = FxHashMap::default();
    for (index, activity) in network.activities.iter().enumerate() {
        let project = activity.project;
        let (mut part, mut code) = (project, String::new());
        if projects.len() == 1 {
            // Elsewhere the job's id puts the project's before it.
            code = format!("{}.", projects[project].code);
        }
        for position in path(activity.row, &rows, &positions, remarks)? {
            let (row, parent) = (rows[position], part);
            code += row.text("wbs_short_name").or(row.text("wbs_id")).unwrap_or_default();
            part = *known.entry((project, position)).or_insert(parts.len());
            if part == parts.len() {
                let (key, sequence) = (names[project].claim(&code), row.number("seq_num")?.unwrap_or(0.0));
                parts.push(Part {
                    line: row.line,
                    key,
                    name: row.text("wbs_name"),
                    sequence,
                    ..Part::default()
                });
                parts[parent].parts.push(part);
            }
            code.push('.');
        }
        parts[part].activities.push(index);
    }
    let places: Vec<_> = parts.iter().map(|part| (part.sequence, part.line)).collect();
    for part in &mut parts {
        part.parts.sort_by(|&one, &other| {
            places[one].partial_cmp(&places[other]).unwrap_or(std::cmp::Ordering::Equal)
        });
    }
    Ok(parts)
}

fn is_root(row: Row) -> bool {
    row.flag("proj_node_flag") == Ok(Some(true))
}

/// The rows of the parts in which an activity lies, from the outermost in.
fn path(
    activity: Row,
    rows: &[Row],
    positions: &FxHashMap<String, usize>,
    remarks: &mut Remarks,
) -> Parsed<Vec<usize>> {
    /// Only a loop is this deep.
    const MOST_LEVELS: usize = 200;
    let part =
        |row: Row, field| positions.get(&row.key(field)?).copied().filter(|&part| !is_root(rows[part]));
    let outwards =
        std::iter::successors(part(activity, "wbs_id"), |&inner| part(rows[inner], "parent_wbs_id"));
    let mut path: Vec<_> = outwards.take(MOST_LEVELS).collect();
    path.reverse();
    let name = |position: usize| rows[position].text("wbs_short_name").unwrap_or_default();
    if path.len() == MOST_LEVELS {
        let message =
            format!("the WBS element `{}` lies within itself; mend its `parent_wbs_id`", name(path[0]));
        return Err(rows[path[0]].error(message));
    }
    if let Some(&too_deep) = path.get(limits::DEPTH) {
        remarks.add(Remark::DeepBreakdown, rows[too_deep].line, name(too_deep));
        path.truncate(limits::DEPTH);
    }
    Ok(path)
}
