//! A draft laid over the live day as that stands: which of its changes can still be made, and the day that they leave.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use elbowroom::internal::{Applied, Day, Incoming};
use serde::Serialize;
use serde_json::{Value, json};

use super::draft::{Change, Draft};
use super::effect::Effect;
use super::{Desk, held};
use crate::published::Published;
use crate::rejection::Reply;

/// The fields that may name what an event changes. A later one may be among the keys of an earlier one.
const SUBJECTS: [&str; 6] = ["task", "job", "person", "routine", "resource", "calendar"];

const MOST_NAMED: usize = 4;

pub struct Review {
    pub live: Arc<Published>,
    pub draft: Arc<Draft>,
    /// For each change.
    pub standings: Vec<Standing>,
    /// `None` until a change has been made.
    after: Option<Arc<Published>>,
}

#[derive(Clone, Default, Serialize)]
pub struct Standing {
    /// Why it cannot be made now.
    pub refusal: Option<String>,
    /// The live values that it changes are no longer those that the planner saw.
    has_conflict: bool,
    /// Its file has been mended or brought again since.
    is_outdated: bool,
    /// It needs a plan that has not been made.
    is_unplanned: bool,
    notes: Vec<String>,
}

impl Standing {
    pub fn is_sound(&self) -> bool {
        self.refusal.is_none() && !self.has_conflict && !self.is_outdated && !self.is_unplanned
    }
}

impl Review {
    /// Also returns the events that were applied.
    pub fn of(live: Arc<Published>, draft: Arc<Draft>) -> (Self, Vec<Applied>) {
        let mut review = Self { live, draft, standings: Vec::new(), after: None };
        let applied = review.apply_the_rest();
        (review, applied)
    }

    /// For a draft that begins with this one's changes.
    pub fn extended_to(&self, draft: Arc<Draft>) -> Self {
        let mut review = Self {
            live: self.live.clone(),
            draft,
            standings: self.standings.clone(),
            after: self.after.clone(),
        };
        review.apply_the_rest();
        review
    }

    fn apply_the_rest(&mut self) -> Vec<Applied> {
        let (draft, mut all) = (self.draft.clone(), Vec::new());
        let rest = &draft.changes[self.standings.len()..];
        if rest.is_empty() {
            return all;
        }
        let mut day = self.after().day.clone();
        for change in rest {
            let mut standing = Standing {
                has_conflict: live_values(&self.live.day, &change.event) != change.was,
                is_outdated: change.is_outdated,
                ..Standing::default()
            };
            match &change.plan {
                None if Day::needs_plan(&change.event) => standing.is_unplanned = true,
                Some(Err(refusal)) => standing.refusal = Some(refusal.clone()),
                _ => match day.apply(self.incoming(change, &day)) {
                    Ok(applied) => {
                        standing.notes = notes_of(&applied);
                        all.push(applied);
                    }
                    Err(refusal) => standing.refusal = Some(refusal.text),
                },
            }
            self.standings.push(standing);
        }
        self.after = Some(Arc::new(self.live.followed_by(day, Default::default())));
        all
    }

    /// A change as an event of the present. Its id lets it be undone once it is published.
    pub fn incoming(&self, change: &Change, day: &Day) -> Incoming {
        let mut event = Value::clone(&change.event);
        event["id"] = format!("draft-{}", change.key).into();
        Incoming { plan: change.plan.clone().and_then(Result::ok), ..self.live.trial(event, day) }
    }

    pub fn after(&self) -> &Arc<Published> {
        self.after.as_ref().unwrap_or(&self.live)
    }

    pub fn effect(&self) -> Option<Effect<'_>> {
        self.after.as_ref().map(|after| Effect::between(&self.live, after))
    }

    /// Differs if the planner would judge the draft otherwise: a change has lost its footing, or other jobs turn late
    /// or are saved.
    pub fn digest(&self, effect: Option<&Effect>) -> String {
        let mut hasher = DefaultHasher::new();
        self.standings.iter().for_each(|standing| standing.is_sound().hash(&mut hasher));
        effect.map(Effect::turned).hash(&mut hasher);
        format!("{:x}", hasher.finish())
    }

    pub fn show(&self) -> Value {
        let change = |(change, standing): (&Change, &Standing)| {
            let fields = change.event.as_object().into_iter().flatten().filter(|(key, _)| *key != "problem");
            let mut event: Value = fields.map(|(key, value)| (key.clone(), value.clone())).collect();
            if let Some(file) = &change.file {
                event["file"] = json!(file);
            }
            let mut shown = json!(standing);
            (shown["key"], shown["event"], shown["was"]) = (json!(change.key), event, json!(change.was));
            shown["title"] = json!(
                [self.after(), &self.live].iter().find_map(|own| own.day.engine().title_of(&change.event))
            );
            shown
        };
        let effect = self.effect();
        json!({
            "revision": self.draft.revision,
            "changes": self.draft.changes.iter().zip(&self.standings).map(change).collect::<Vec<_>>(),
            "effect": effect,
            "digest": self.digest(effect.as_ref()),
        })
    }
}

impl Desk {
    /// Of the latest draft, on the latest day.
    pub fn review(&self) -> Reply<Arc<Review>> {
        let mut last = held(&self.review);
        let (live, draft) = (self.latest()?, self.draft());
        last.take_if(|last| !Arc::ptr_eq(&last.live, &live) || !Arc::ptr_eq(&last.draft, &draft));
        Ok(last.get_or_insert_with(|| Arc::new(Review::of(live, draft).0)).clone())
    }
}

fn notes_of(Applied { answer, event, .. }: &Applied) -> Vec<String> {
    let counted = |count: usize, text: &str| (count > 0).then(|| format!("{text}: {count}"));
    let is_merge = event["event"] == "merge";
    let mut notes = answer.notes.clone();
    notes.extend(answer.broken.iter().filter(|_| event["event"] == "pin").map(|broken| broken.text.clone()));
    notes.extend(
        counted(answer.visits.len(), "Trains that have been here before, and so come as new visits")
            .filter(|_| is_merge),
    );
    notes.extend(counted(answer.recorded.len(), "Finished trains that move to the record"));
    let (shown, more) = answer.dropped.split_at(answer.dropped.len().min(MOST_NAMED));
    // People come last, and matter most.
    let named = [shown, &more[more.len().saturating_sub(MOST_NAMED)..]].concat().join("`, `");
    notes.extend(
        counted(answer.dropped.len(), "Tasks and people that the file lacks, and that go")
            .map(|text| format!("{text}, such as `{named}`")),
    );
    notes
}

/// What the live day has for the values that an event changes. `None` for an event that overwrites nothing.
pub fn live_values(day: &Day, event: &Value) -> Option<Value> {
    let keys: Vec<&str> = match event["event"].as_str()? {
        "hold" | "pin" | "unpin" => return Some(day.engine().restrictions_of(event)),
        "restore" if event["date"].is_null() => return None,
        "restore" if event["date"] == "release" => vec!["release"],
        "deadline" | "restore" => vec!["deadline", "due"],
        "arrival" => vec!["release"],
        "remove" => Vec::new(),
        "update" | "define" => event.as_object()?.keys().map(String::as_str).collect(),
        _ => return None,
    };
    let (subject, name) = SUBJECTS.into_iter().find_map(|field| Some((field, event[field].as_str()?)))?;
    let mut stated = day.engine().stated_keys(subject, name);
    if event["event"] == "remove" {
        return Some(stated);
    }
    if let Some(tasks) =
        stated.get_mut("tasks").and_then(Value::as_object_mut).filter(|_| subject == "routine")
    {
        tasks.retain(|task, _| event["tasks"].get(task).is_some());
    }
    let keys = keys.into_iter().filter(|&key| key != "event" && key != subject);
    Some(keys.map(|key| (key, stated[key].clone())).collect())
}
