//! A request that was not done, and changed nothing.

use axum::Extension;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use elbowroom::dispatch::{Code, Refusal};

#[derive(Clone, Debug)]
pub struct Rejection {
    pub status: StatusCode,
    /// For programs. A code that is released keeps its meaning, and `docs/board.md` lists them all.
    pub code: &'static str,
    /// For people.
    pub text: String,
    /// In a batch, the position of the event that was refused.
    pub index: Option<usize>,
}

/// Marks a response as a refusal, for the metrics.
#[derive(Clone, Copy)]
pub struct RefusalCode(pub &'static str);

pub type Reply<T = Response> = Result<T, Rejection>;

impl Rejection {
    pub fn new(status: StatusCode, code: &'static str, text: impl ToString) -> Self {
        Self { status, code, text: text.to_string(), index: None }
    }

    /// A parameter of the URL that cannot be used.
    pub fn bad_parameter(text: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "invalid_parameter", text)
    }

    pub fn storage(cause: impl std::fmt::Display) -> Self {
        tracing::error!(%cause, "the database failed");
        let text =
            format!("the database cannot be used ({cause}), so nothing has changed; is the disk full?");
        Self::new(StatusCode::INSUFFICIENT_STORAGE, "storage_failed", text)
    }

    /// What the planner asked for cannot be done.
    pub fn impossible(text: impl ToString) -> Self {
        Code::Impossible.because(text.to_string()).into()
    }

    /// A fault of ours.
    pub fn fault(cause: impl std::fmt::Display) -> Self {
        tracing::error!(%cause, "a request failed");
        let text = format!("the server failed, and nothing has changed: {cause}");
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal_error", text)
    }
}

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Self {
        let status = if refusal.code == Code::IdUsed {
            StatusCode::CONFLICT
        } else {
            StatusCode::UNPROCESSABLE_ENTITY
        };
        Self { index: refusal.index, ..Self::new(status, refusal.code.name(), refusal.text) }
    }
}

impl From<rusqlite::Error> for Rejection {
    fn from(cause: rusqlite::Error) -> Self {
        Self::storage(cause)
    }
}

pub fn json(body: impl Into<axum::body::Body>) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], body.into()).into_response()
}

pub fn json_of(body: &impl serde::Serialize) -> Reply {
    serde_json::to_vec(body).map(json).map_err(Rejection::fault)
}

/// A file to save under this name.
pub fn attachment(name: &str, kind: &'static str, bytes: Vec<u8>) -> Response {
    let disposition = format!(r#"attachment; filename="{name}""#);
    ([(header::CONTENT_TYPE, kind.to_owned()), (header::CONTENT_DISPOSITION, disposition)], bytes)
        .into_response()
}

impl IntoResponse for Rejection {
    fn into_response(self) -> Response {
        let advice = match self.status {
            StatusCode::UNAUTHORIZED => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                Some([(header::RETRY_AFTER, "1")])
            }
            _ => None,
        };
        let mut body = serde_json::json!({"error": self.text, "code": self.code});
        if let Some(index) = self.index {
            body["index"] = index.into();
        }
        (self.status, advice, Extension(RefusalCode(self.code)), json(body.to_string())).into_response()
    }
}
