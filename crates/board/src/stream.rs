//! Answers that come bit by bit: the server-sent events, and the log.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::response::IntoResponse;
use elbowroom::internal::LOG_FORMAT;
use futures_util::{StreamExt, stream};
use tokio::time::{sleep, timeout};

use crate::board::Board;
use crate::published::Published;
use crate::query::{event_number, parameter};
use crate::rejection::{Rejection, Reply};
use crate::store::{Store, StoredEvent};

pub const MOST_STREAMS: usize = 512;

/// A quiet stream gets a comment this often, so that both ends notice a lost connection.
const HEARTBEAT: Duration = Duration::from_secs(10);

/// The events of this long go out in one write.
const GATHER: Duration = Duration::from_millis(50);

/// The last two ask a proxy to pass each frame on as it comes, and not to gather frames or compress them.
const HEADERS: [(&str, &str); 3] = [
    ("content-type", "text/event-stream"),
    ("cache-control", "no-cache, no-store, no-transform"),
    ("x-accel-buffering", "no"),
];

/// Every event after `Last-Event-ID`, or `?after=`, or else the present. A slow reader holds nobody up.
pub async fn events(State(board): State<Arc<Board>>, uri: Uri, headers: HeaderMap) -> Reply {
    let Ok(place) = board.streams.clone().try_acquire_owned() else {
        let cause = format!("{MOST_STREAMS} streams are open, which is the limit");
        return Err(Rejection::new(StatusCode::SERVICE_UNAVAILABLE, "too_many_streams", cause));
    };
    let last_seen = headers.get("last-event-id").and_then(|id| id.to_str().ok()).map(str::to_owned);
    let (stored, day) = board.latest().map(|latest| (latest.events(), latest.id.clone()))?;
    let seen =
        event_number(last_seen.or_else(|| parameter(&uri, "after")))?.map_or(stored, |seen| seen.min(stored));
    // An `EventSource` takes the id although the frame has no data, and resumes from there if it is cut off.
    let opening = Bytes::from(format!("id: {seen}\nretry: 1000\n\n"));
    let chunks = stream::unfold((board, day, seen, place), |(board, day, mut seen, place)| async move {
        let mut closing = board.closing.clone();
        let chunk = tokio::select! {
            _ = closing.wait_for(|&closing| closing) => None,
            chunk = next_chunk(&board, &day, &mut seen) => chunk,
        };
        Some((chunk?, (board, day, seen, place)))
    });
    let chunks = stream::iter([opening]).chain(chunks).map(Ok::<_, std::io::Error>);
    Ok((HEADERS, Body::from_stream(chunks)).into_response())
}

/// The stream ends with its day.
async fn next_chunk(board: &Board, day: &str, seen: &mut i64) -> Option<Bytes> {
    let (after, mut published) = (*seen, board.published.clone());
    let has_news = |latest: &Option<Arc<Published>>| {
        latest.as_ref().is_none_or(|own| own.events() > after || *own.id != *day)
    };
    if timeout(HEARTBEAT, published.wait_for(has_news)).await.is_err() {
        return Some(":\n\n".into());
    }
    sleep(GATHER).await;
    let latest = board.latest().ok().filter(|latest| *latest.id == *day)?;
    let frames: Vec<_> = match latest.recent.len().checked_sub((latest.events() - after) as usize) {
        Some(first) => latest.recent.range(first..).cloned().collect(),
        None => {
            board.query(move |store| store.after(after)).await.ok()?.iter().map(StoredEvent::frame).collect()
        }
    };
    *seen += frames.len() as i64;
    Some(frames.concat().into())
}

/// The day up to the present, as `dispatch --log` writes it.
pub async fn log(State(board): State<Arc<Board>>) -> Reply {
    let (stored, plan) = (board.latest()?.events(), board.query(Store::first_plan).await?);
    let pages = stream::try_unfold((board, 0), move |(board, seen)| async move {
        let page = board.query(move |store| store.after(seen)).await;
        let mut page = page.map_err(|rejection| std::io::Error::other(rejection.text))?;
        page.retain(|record| record.number <= stored);
        let lines = page
            .iter()
            .flat_map(|record| [r#"{"event":"#, &record.event, r#","decision":"#, &record.decision, "}\n"]);
        std::io::Result::Ok(page.last().map(|last| (lines.collect::<String>(), (board, last.number))))
    });
    let heading = format!("{{\"format\":\"{LOG_FORMAT}\",\"plan\":{plan}}}\n");
    let body = Body::from_stream(stream::iter([Ok(heading)]).chain(pages));
    Ok(([(header::CONTENT_TYPE, "application/x-ndjson")], body).into_response())
}
