//! The draft: events that the planner has gathered, and that the live day does not have yet.

use std::sync::Arc;

use elbowroom::internal::{Day, MadePlan, Remark};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::review::{Review, live_values};
use super::search::Subject;
use super::upload::Upload;
use super::upload_planning::check_size;
use super::{Desk, held, to_json};
use crate::rejection::{Rejection, Reply};
use crate::store::DeskEntry;

/// Each is applied again whenever the live day moves.
const MOST_CHANGES: usize = 200;

/// These say what has happened, and so cannot wait in a draft.
const REPORTS: [&str; 8] = ["tick", "started", "expect", "finished", "suspend", "resume", "move", "undo"];

/// A second of these about the same task or job takes the place of the first.
const REPLACING: [&str; 6] = ["pin", "deadline", "arrival", "hold", "replan", "merge"];

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum DraftAction {
    Add(Vec<Value>),
    Remove(u64),
    /// Keeps a change, although its file or the live values that it changes have changed since.
    Confirm(u64),
    /// Makes the plan that a change needs.
    Plan(u64),
    Drop(bool),
}

/// Stored in the database: fields may be added, with defaults, but never changed.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Draft {
    pub changes: Vec<Change>,
    /// The desk's version when it was last changed.
    #[serde(skip)]
    pub revision: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Change {
    pub key: u64,
    /// Without `at` and `id`.
    pub event: Arc<Value>,
    /// The live values, when it was drafted, of the keys that it changes.
    pub was: Option<Value>,
    /// The name of the upload that its problem came from.
    pub file: Option<String>,
    /// An upload of that name has been mended or brought since.
    #[serde(default)]
    pub is_outdated: bool,
    /// For an event that needs a plan: that, or why there is none. After a restart it must be made again.
    #[serde(skip)]
    pub plan: Option<Result<MadePlan, String>>,
}

impl Change {
    fn is_replaced_by(&self, later: &Self) -> bool {
        let is_alike = ["event", "task", "job"].iter().all(|&key| self.event[key] == later.event[key]);
        let is_replacing = REPLACING.iter().any(|&kind| later.event["event"] == kind);
        is_replacing && is_alike && self.file == later.file
    }
}

impl Desk {
    pub(super) fn draft(&self) -> Arc<Draft> {
        held(&self.draft).clone()
    }

    /// The database must have it already.
    pub(super) fn set_draft(&self, draft: Draft) -> Arc<Draft> {
        let mut present = held(&self.draft);
        *present = Arc::new(Draft { revision: self.next_version(), ..draft });
        present.clone()
    }

    fn keep_draft(&self, draft: Draft) -> Reply<Arc<Draft>> {
        let written = to_json(&draft)?;
        self.with_store(|store| store.write_desk(&[], &[(DeskEntry::Draft, &written)]))?;
        Ok(self.set_draft(draft))
    }

    /// Must come before an upload of this name changes. The caller must hold `editing`.
    pub(super) fn outdate_changes_from(&self, file: &str) -> Reply<()> {
        let mut draft = Draft::clone(&self.draft());
        let is_own = |change: &Change| change.file.as_deref() == Some(file);
        if !draft.changes.iter().any(is_own) {
            return Ok(());
        }
        for change in &mut draft.changes {
            change.is_outdated |= is_own(change);
        }
        self.keep_draft(draft).map(drop)
    }

    pub fn change_draft(self: &Arc<Self>, action: DraftAction) -> Reply<()> {
        let _editing = held(&self.editing);
        let mut draft = Draft::clone(&self.draft());
        let position = |key| {
            let position = draft.changes.iter().position(|change| change.key == key);
            position.ok_or_else(|| Rejection::impossible("that change is no longer in the draft"))
        };
        match action {
            DraftAction::Add(events) => return self.add(events, None),
            DraftAction::Plan(key) => return self.plan_change(position(key)?),
            DraftAction::Remove(key) => {
                let removed = draft.changes.remove(position(key)?);
                if Day::needs_plan(&removed.event) && removed.plan.is_none() {
                    self.stop_search_of(Subject::Draft);
                }
            }
            DraftAction::Confirm(key) => {
                let position = position(key)?;
                let change = &mut draft.changes[position];
                change.was = live_values(&self.latest()?.day, &change.event);
                if std::mem::take(&mut change.is_outdated) {
                    change.file = change.file.take().map(|name| format!("{name}, as it was"));
                }
            }
            DraftAction::Drop(false) => return Ok(()),
            DraftAction::Drop(true) => {
                draft.changes.clear();
                self.stop_search_of(Subject::Draft);
            }
        }
        self.keep_draft(draft).map(drop)
    }

    /// Adds all of these events, or none. The caller must hold `editing`.
    fn add(self: &Arc<Self>, events: Vec<Value>, file: Option<&String>) -> Reply<()> {
        let (before, mut added) = (self.review()?, Vec::new());
        if before.draft.changes.len() + events.len() > MOST_CHANGES {
            return Err(Rejection::impossible(format!(
                "a draft has up to {MOST_CHANGES} changes; publish these first"
            )));
        }
        for mut event in events {
            let fields =
                event.as_object_mut().ok_or_else(|| Rejection::impossible("a change is an event"))?;
            fields.retain(|key, _| key != "at" && key != "id");
            if REPORTS.iter().any(|&kind| event["event"] == kind) {
                return Err(Rejection::impossible("what has happened is reported at once, and not drafted"));
            }
            let was = live_values(&before.live.day, &event);
            added.push(Change {
                key: self.next_version(),
                event: Arc::new(event),
                was,
                file: file.cloned(),
                is_outdated: false,
                plan: None,
            });
        }
        let mut draft = Draft::clone(&before.draft);
        draft.changes.retain(|earlier| !added.iter().any(|later| earlier.is_replaced_by(later)));
        let kept = draft.changes.len();
        draft.changes.extend(added);
        let unplanned =
            (kept..draft.changes.len()).find(|&position| Day::needs_plan(&draft.changes[position].event));
        drop(unplanned.map(|_| self.planning_turn()).transpose()?);
        let mut review = match kept == before.draft.changes.len() {
            true => before.extended_to(Arc::new(draft.clone())),
            false => Review::of(before.live.clone(), Arc::new(draft.clone())).0,
        };
        if let Some(refusal) = review.standings[kept..].iter().find_map(|standing| standing.refusal.clone()) {
            return Err(Rejection::impossible(refusal));
        }
        if let Some(position) = unplanned {
            review
                .after()
                .day
                .check_plannable(review.incoming(&draft.changes[position], &review.after().day))?;
        }
        review.draft = self.keep_draft(draft)?;
        *held(&self.review) = Some(Arc::new(review));
        unplanned.map_or(Ok(()), |position| self.plan_change(position))
    }

    /// Begins the search for a change's plan, on the day as the changes before it would leave that.
    fn plan_change(self: &Arc<Self>, position: usize) -> Reply<()> {
        let (turn, live, mut earlier) = (self.planning_turn()?, self.latest()?, Draft::clone(&self.draft()));
        let change = earlier.changes.split_off(position).swap_remove(0);
        if !Day::needs_plan(&change.event) {
            return Err(Rejection::impossible("that change needs no plan"));
        }
        self.search(Subject::Draft, turn, move |desk, effort| {
            let (review, _) = Review::of(live, Arc::new(earlier));
            let day = &review.after().day;
            let plan = day.plan_for(review.incoming(&change, day), effort).map_err(|refusal| refusal.text);
            let _editing = held(&desk.editing);
            let mut draft = Draft::clone(&desk.draft());
            if let Some(own) = draft.changes.iter_mut().find(|own| own.key == change.key) {
                own.plan = Some(plan);
                desk.set_draft(draft);
            }
        })
    }

    /// The caller must hold `editing`.
    pub(super) fn draft_upload(self: &Arc<Self>, upload: &Upload, merges: bool) -> Reply<()> {
        check_size(upload)?;
        let (kind, problem) = match merges {
            true => ("merge", upload.to_merge().ok()),
            false => ("replan", upload.reading().as_written.clone()),
        };
        let problem =
            problem.ok_or_else(|| Rejection::impossible("the file has an error; mend that first"))?;
        self.add(vec![json!({"event": kind, "problem": problem})], Some(&upload.description.name))
    }

    /// Whether the live day defines what a file lacks. `None` if there is no day.
    pub(super) fn check_merge(&self, upload: &Upload) -> Option<Result<(), Remark>> {
        let live = self.latest().ok()?;
        let check = |problem| {
            let event = live.trial(json!({"event": "merge", "problem": problem}), &live.day);
            live.day.check_plannable(event).map_err(|refusal| refusal.text.into())
        };
        Some(upload.to_merge().and_then(check))
    }
}
