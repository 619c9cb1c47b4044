//! Sends the alerts to the operator's webhook: in order, and each at least once.
//!
//! The database says what is owed. Nothing waits for the receiver, neither an answer nor the end of the server.

mod client;

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio::sync::watch;

pub(crate) use self::client::WebhookClient;
use crate::board::Board;
use crate::store::{Delivery, Store};

/// The wait after a failure doubles from the first to the longest.
const FIRST_WAIT: Duration = Duration::from_millis(500);
const LONGEST_WAIT: Duration = Duration::from_secs(60);

/// Where alerts go. Both fields may be secret.
pub struct Webhook {
    pub url: String,
    /// Sent as a bearer.
    pub token: Option<String>,
}

/// How many stored events have alerts that the webhook is owed. The writer adds to it.
pub(crate) type Backlog = watch::Sender<u64>;

pub(crate) async fn deliver(board: Arc<Board>, client: WebhookClient, backlog: Backlog) {
    let (mut owed, mut wait) = (backlog.subscribe(), FIRST_WAIT);
    while owed.wait_for(|&owed| owed > 0).await.is_ok() {
        match deliver_next(&board, &client).await {
            Ok(()) => {
                backlog.send_modify(|owed| *owed -= 1);
                wait = FIRST_WAIT;
            }
            Err(cause) => {
                board.metrics.webhook_failures.fetch_add(1, Ordering::Relaxed);
                tracing::warn!(host = client.host(), cause, retry_in = ?wait, "the webhook failed");
                tokio::time::sleep(wait).await;
                wait = (wait * 2).min(LONGEST_WAIT);
            }
        }
    }
}

async fn deliver_next(board: &Board, client: &WebhookClient) -> Result<(), String> {
    let next = board.query(Store::next_delivery).await.map_err(|rejection| rejection.text)?;
    let Some(Delivery { number, body }) = next else { return Ok(()) };
    client.post(body).await?;
    board.query(move |store| store.mark_delivered(number)).await.map_err(|rejection| rejection.text)
}
