//! The links of an activity-on-arrow network: a task follows those that end at the event where it begins.

use elbowroom_model::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::RowLink;
use super::{Row, TaskList};
use crate::error::Parsed;
use crate::sheets::references::folded;

/// A row, and the events between which it leads.
struct Arrow {
    at: usize,
    from: String,
    to: String,
}

pub(super) fn link(list: &mut TaskList) -> Parsed {
    let of_columns = |(at, row): (usize, &mut Row)| {
        let [from, to] = ["from_event", "to_event"].map(|key| row.record.take_text(key));
        Some(Arrow { at, from: folded(&from?), to: folded(&to?) })
    };
    let stated: Vec<_> = list.rows.iter_mut().enumerate().filter_map(of_columns).collect();
    let (key, arrows) = if list.table.has("from_event") {
        ("from_event", stated)
    } else {
        (list.naming, of_names(list).unwrap_or_default())
    };
    let mut ending: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for &Arrow { at, ref to, .. } in &arrows {
        ending.entry((list.rows[at].owner.clone(), to)).or_default().push(at);
    }
    let mut count = 0;
    for &Arrow { at, ref from, .. } in &arrows {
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
    let named =
        |(at, (from, to)): (usize, (u32, u32))| Arrow { at, from: from.to_string(), to: to.to_string() };
    is_network.then(|| arrows.into_iter().enumerate().map(named).collect())
}
