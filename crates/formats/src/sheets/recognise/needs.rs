//! The columns that say what tasks need.

use super::values::{is_flag, is_whole};
use super::words;
use crate::sheets::columns::{is_among, plain};
use crate::sheets::known::Names;
use crate::sheets::located::{Basis, Located, LocatedColumn, Use};

/// The first word of a heading such as `Needs_fitter` or `Resource 2`, over amounts.
const BEFORE_A_RESOURCE: &str = "needs need demand req resource res r";

/// Over numbers, these count units and do not name them.
const COUNTED: &str = "resources needs requirements resourcesrequired requiredresources resourcesneeded";

pub(super) fn is_amount(text: &str) -> bool {
    is_whole(text) || is_flag(text)
}

/// Finds the columns that each stand for one resource, and say how much of it each task needs.
pub(super) fn amounts(table: &mut Located, supply: &Names) {
    for position in table.examined().map(|(position, _)| position).collect::<Vec<_>>() {
        if let Some((name, basis)) = resource_of(table, position, supply) {
            table.set_use(position, Use::Amount(name, basis));
        }
    }
}

fn resource_of(table: &Located, position: usize, supply: &Names) -> Option<(String, Basis)> {
    let heading = table.heading(position);
    let supplied = |name: &str| {
        [name, name.trim_end_matches(['s', 'S'])].into_iter().find(|name| supply.has(name)).map(str::to_owned)
    };
    let are_amounts =
        || table.all(position, is_amount) && !table.texts(position).any(|text| supply.has(text));
    match table.columns[position].used {
        Use::Key((column, _), Basis::Mapping)
            if column.key == "needs" && are_amounts() && !names_units(heading) =>
        {
            Some((supplied(heading).unwrap_or_else(|| heading.to_owned()), Basis::Mapping))
        }
        Use::Key((column, _), _)
            if column.key == "needs"
                && supply.is_empty()
                && is_among(&plain(heading), COUNTED)
                && are_amounts() =>
        {
            Some((heading.to_owned(), Basis::Values))
        }
        Use::Unknown | Use::Chart if let Some(name) = supplied(heading) => Some((name, Basis::Heading)),
        Use::Unknown if table.all(position, is_whole) => {
            let (first, rest) = heading
                .split_at(heading.find(|letter: char| !letter.is_alphabetic()).unwrap_or(heading.len()));
            let rest = rest.trim_start_matches(['_', ' ', ':', '-']);
            let is_numbered = is_whole(rest);
            let is_meant = is_among(&first.to_lowercase(), BEFORE_A_RESOURCE)
                && (is_numbered
                    || first.len() > 3
                        && !rest.is_empty()
                        && !names_units(rest)
                        && !first.eq_ignore_ascii_case("resource"));
            if !is_meant && !is_among(&plain(heading), COUNTED) {
                return None;
            }
            let name = if is_meant && !is_numbered { rest } else { heading };
            supplied(name)
                .or_else(|| supply.is_empty().then(|| name.to_owned()))
                .map(|name| (name, Basis::Values))
        }
        _ => None,
    }
}

/// Whether numbers under this heading are the names of machines.
fn names_units(heading: &str) -> bool {
    words::of(heading)
        .iter()
        .any(|word| is_among(word, "id no number machine maschine center centre station"))
}

/// Beside a crew, a skill is the craft that the crew has.
pub(super) fn crafts(table: &mut Located) {
    let is_crew = |position: usize| {
        table.subject.tentative(table.heading(position)).is_some_and(|(column, _)| column.key == "crew")
    };
    let has_crew = table.has("crew") || table.unknown().into_iter().any(is_crew);
    let is_skill = |(_, column): &(usize, &LocatedColumn)| {
        is_among(&plain(&column.heading), "skill skills")
            && matches!(column.used, Use::Key(_, Basis::Heading))
    };
    let skills = table.examined().find(is_skill).map(|(position, _)| position);
    if let Some(position) = skills.filter(|&position| {
        has_crew && !table.has("craft") && table.all(position, |text| !text.contains([',', ';', ':']))
    }) {
        table.recognise(position, "craft");
    }
}
