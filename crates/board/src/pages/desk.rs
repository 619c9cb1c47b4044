//! The routes of the upload and the draft.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{StatusCode, Uri};
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::desk::Desk;
use crate::query::{number, parameter};
use crate::rejection::{Rejection, Reply, json_of};
use crate::routes::{Shared, read_body, read_event};

/// What the planner cannot do is an answer like any other, and no failed request.
fn outcome(done: Reply<()>) -> Reply {
    match done {
        Err(rejection) if rejection.status != StatusCode::UNPROCESSABLE_ENTITY => Err(rejection),
        done => json_of(&json!({"refusal": done.err().map(|rejection| rejection.text)})),
    }
}

async fn act<T: DeserializeOwned + Send + 'static>(
    State(board): Shared,
    request: Request,
    work: fn(&Arc<Desk>, T) -> Reply<()>,
) -> Reply {
    let action = serde_json::from_value(read_event(request).await?).map_err(Rejection::bad_parameter)?;
    outcome(board.desk.apart(move |desk| work(desk, action)).await)
}

pub async fn receive(State(board): Shared, uri: Uri, request: Request) -> Reply {
    let name = parameter(&uri, "name").ok_or_else(|| Rejection::bad_parameter("give the file's `name`"))?;
    let (timezone, bytes) = (parameter(&uri, "timezone"), read_body(request).await?);
    outcome(board.desk.apart(move |desk| desk.receive(name, timezone, bytes)).await)
}

pub async fn upload(State(board): Shared) -> Reply {
    board.desk.apart(|desk| json_of(&desk.show_upload())).await
}

pub async fn rows(State(board): Shared, uri: Uri) -> Reply {
    let (sheet, from) = (parameter(&uri, "sheet").unwrap_or_default(), number(&uri, "from")?.unwrap_or(0));
    board.desk.apart(move |desk| json_of(&desk.show_rows(&sheet, from))).await
}

pub async fn change_upload(board: Shared, request: Request) -> Reply {
    act(board, request, Desk::change_upload).await
}

pub async fn draft(State(board): Shared) -> Reply {
    board.desk.apart(|desk| json_of(&desk.review()?.show())).await
}

pub async fn change_draft(board: Shared, request: Request) -> Reply {
    act(board, request, Desk::change_draft).await
}

pub async fn publish(board: Shared, request: Request) -> Reply {
    act(board, request, |desk, seen| desk.publish(&seen)).await
}

/// It waits for none of the desk's workers, since they may all be busy.
pub async fn stop(State(board): Shared, request: Request) -> Reply {
    read_body(request).await?;
    board.desk.stop_search();
    outcome(Ok(()))
}
