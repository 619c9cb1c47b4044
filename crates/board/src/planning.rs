//! Makes the plan for a `replan` or a `merge` on a copy of the day, while the writer goes on with other events.

use std::sync::Arc;

use elbowroom::Effort;
use elbowroom::internal::{Day, EventStore, MadePlan};
use serde_json::Value;
use tokio::sync::oneshot;

use crate::board::Board;
use crate::rejection::{Rejection, Reply};

use crate::writer::Sent;

impl Board {
    /// As [`Self::post`], for any event.
    pub async fn plan_and_post(self: Arc<Self>, event: Value) -> Reply<String> {
        if !Day::needs_plan(&event) {
            return self.post(event).await;
        }
        // It goes on if its sender gives up, who can then ask again by its id.
        let work = tokio::spawn(async move {
            let _turn = self.planning_turn.acquire().await.map_err(Rejection::fault)?;
            let id = event["id"].clone();
            let is_known = self.with_store(move |store| Ok((&*store).find(&id)?.is_some())).await?;
            let plan = if is_known { None } else { Some(self.plan_for(event.clone()).await?) };
            self.submit(Sent::One(event, plan)).await
        });
        work.await.map_err(Rejection::fault)?
    }

    /// The caller must have the turn. The search has threads of its own, so that no repair queues behind it, and a
    /// stop does not wait for it.
    pub async fn plan_for(&self, event: Value) -> Reply<MadePlan> {
        let (latest, mut effort, (done, plan)) = (self.latest()?, Effort::default(), oneshot::channel());
        effort.threads = Some(crate::cores());
        let search =
            move || drop(done.send(latest.day.plan_for(latest.clock.timed(event, &latest.day), effort)));
        std::thread::Builder::new()
            .stack_size(crate::DEEP_STACK_BYTES)
            .spawn(search)
            .map_err(Rejection::fault)?;
        Ok(plan.await.map_err(Rejection::fault)??)
    }
}
