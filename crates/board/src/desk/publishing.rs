//! Publishing a draft: all of its changes in one commit, and only if they still do what the planner was shown.

use serde::Deserialize;

use super::draft::Draft;
use super::review::{Review, Standing};
use super::{Desk, held};
use crate::rejection::{Rejection, Reply};
use crate::store::DeskEntry;
use crate::writer::{OVERTAKEN, Publication, Sent};

/// The draft is applied to a copy of the day, and again if an event comes meanwhile. At the last try, the writer
/// applies it, and events wait for that.
const MOST_TRIES: usize = 4;

/// What the planner had before them.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seen {
    revision: u64,
    digest: String,
}

impl Desk {
    pub fn publish(&self, seen: &Seen) -> Reply<()> {
        let (_editing, draft) = (held(&self.editing), self.draft());
        if draft.changes.is_empty() || draft.revision != seen.revision {
            return Err(Rejection::impossible(
                "the draft has changed since it was shown; look it over again",
            ));
        }
        let name = self.upload().ok().map(|upload| upload.description.name.clone());
        let has_upload = name.is_some() && draft.changes.iter().any(|change| change.file == name);
        let mut cleared = vec![DeskEntry::Draft];
        cleared.extend(DeskEntry::UPLOAD.into_iter().filter(|_| has_upload));
        for attempt in 1..=MOST_TRIES {
            let (review, applied) = Review::of(self.latest()?, draft.clone());
            if !review.standings.iter().all(Standing::is_sound) {
                return Err(Rejection::impossible(
                    "a change cannot be made as it stands; see to those that are marked",
                ));
            }
            if review.digest(review.effect().as_ref()) != seen.digest {
                return Err(Rejection::impossible(
                    "the day has moved on, and the draft now does something else; look it over again",
                ));
            }
            let plans = draft.changes.iter().map(|change| change.plan.clone().and_then(Result::ok));
            let plans = (attempt == MOST_TRIES).then(|| plans.collect());
            let publication =
                Publication { day: review.after().day.clone(), applied, plans, cleared: cleared.clone() };
            match self.submit(Sent::Draft(Box::new(publication))) {
                Err(rejection) if rejection.code == OVERTAKEN => {}
                Err(rejection) => return Err(rejection),
                Ok(()) => break,
            }
        }
        self.set_draft(Draft::default());
        if has_upload {
            self.set_upload(None);
        }
        Ok(())
    }
}
