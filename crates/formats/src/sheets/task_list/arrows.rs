//! The links of an activity-on-arrow network: a task follows those that end at the event where it begins.

use elbowroom_model::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::RowLink;
use super::{Row, TaskList};
use crate::error::Parsed;
use crate::sheets::references::folded;

type Arrow = (String, String);

pub(super) fn link(list: &mut TaskList) -> Parsed {
    let of_columns = |row: &mut Row| {
        let [from, to] = ["from_event", "to_event"].map(|key| row.record.take_text(key));
        Some((folded(&from?), folded(&to?)))
    };
    let mut arrows: Vec<_> = list.rows.iter_mut().map(of_columns).collect();
    let key = if list.table.has("from_event") { "from_event" } else { list.naming };
    if !list.table.has("from_event") {
        arrows = of_names(list).into_iter().flatten().map(Some).collect();
    }
    let mut ending: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (at, (_, to)) in arrows.iter().enumerate().filter_map(|(at, arrow)| Some((at, arrow.as_ref()?))) {
        ending.entry((list.rows[at].owner.clone(), to)).or_default().push(at);
    }
    let mut count = 0;
    for (at, (from, _)) in arrows.iter().enumerate().filter_map(|(at, arrow)| Some((at, arrow.as_ref()?))) {
        let earlier = ending.get(&(list.rows[at].owner.clone(), from)).map_or(&[][..], Vec::as_slice);
        count += earlier.len();
        limits::check(count, limits::LINKS, "these events give", "links")
            .map_err(|cause| list.remark(key, cause))?;
        for &before in earlier {
            list.rows[at].link(RowLink::to(before));
        }
    }
    if count > 0 {
        list.warn(
            key,
            "each task leads from one event to another, and follows those that end at its first".to_owned(),
        );
    }
    Ok(())
}

/// Textbooks call a task `1-2`. Other ids look so too, but do not make a network with one first and one last event.
fn of_names(list: &TaskList) -> Option<Vec<Arrow>> {
    let arrow = |row: &Row| {
        let (from, to) = row.stated.split_once(['-', '–'])?;
        let [from, to] = [from, to].map(|event| event.trim().parse::<u32>().ok());
        (from? < to? && row.links.is_empty()).then_some((from?, to?))
    };
    let arrows: Vec<_> = list.rows.iter().map(arrow).collect::<Option<_>>().filter(|_| !list.is_exact)?;
    let (tails, heads): (FxHashSet<_>, FxHashSet<_>) = arrows.iter().copied().unzip();
    let is_network = tails.difference(&heads).count() == 1 && heads.difference(&tails).count() == 1;
    is_network.then(|| arrows.iter().map(|(from, to)| (from.to_string(), to.to_string())).collect())
}
