//! `GET /api/backup`: the database as one file, sent while events go on.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use futures_util::stream;
use tokio::sync::{OwnedSemaphorePermit, mpsc};
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use crate::board::Board;
use crate::rejection::{Rejection, Reply};
use crate::store::Backup;

/// A client that takes nothing for this long is cut off, since the write-ahead log grows while its backup lasts.
const STALL_TIMEOUT: Duration = Duration::from_secs(30);

/// How long a backup waits for the one before it: longer than a stall, and shorter than a proxy's usual minute.
const TURN_TIMEOUT: Duration = Duration::from_secs(45);

/// The chunks that are read ahead of the client.
const READ_AHEAD: usize = 4;

/// Fields are dropped in order, so the next backup gets its turn only once this one has let go of the file.
struct Download {
    backup: Backup,
    _turn: OwnedSemaphorePermit,
}

pub async fn download(State(board): State<Arc<Board>>) -> Reply {
    let Ok(turn) = timeout(TURN_TIMEOUT, board.backup_turn.clone().acquire_owned()).await else {
        let cause = "another backup is being sent; try again when it is done";
        return Err(Rejection::new(StatusCode::SERVICE_UNAVAILABLE, "backup_running", cause));
    };
    let turn = turn.map_err(Rejection::fault)?;
    let download =
        board.with_store(move |store| Ok(Download { backup: store.begin_backup()?, _turn: turn })).await?;
    let Backup { bytes, events, .. } = download.backup;
    let (chunks, mut outbox) = mpsc::channel(READ_AHEAD);
    // A body is polled only while its client reads, and so could not give up on one that does not.
    tokio::spawn(async move {
        match pump(download, chunks).await {
            Ok(()) => tracing::info!(events, bytes, "a backup is sent"),
            Err(cause) => tracing::warn!(%cause, "a backup was cut short"),
        }
    });
    let headers = [
        (header::CONTENT_TYPE, "application/vnd.sqlite3".to_owned()),
        // By this, a client can tell a backup that was cut short.
        (header::CONTENT_LENGTH, bytes.to_string()),
        (header::CONTENT_DISPOSITION, format!(r#"attachment; filename="elbowroom-{events}.db""#)),
    ];
    let body =
        stream::poll_fn(move |context| outbox.poll_recv(context).map(|chunk| chunk.map(io::Result::Ok)));
    Ok((headers, Body::from_stream(body)).into_response())
}

async fn pump(mut download: Download, chunks: mpsc::Sender<Vec<u8>>) -> io::Result<()> {
    loop {
        let chunk;
        (chunk, download) = spawn_blocking(move || (download.backup.read_chunk(), download)).await?;
        let chunk = chunk?;
        if chunk.is_empty() {
            return Ok(());
        }
        if chunks.send_timeout(chunk, STALL_TIMEOUT).await.is_err() {
            return Err(io::Error::other("the client has stopped reading"));
        }
    }
}
