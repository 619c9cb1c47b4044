//! A request that was not done, and changed nothing.

use axum::Extension;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

#[derive(Clone, Debug)]
pub struct Rejection {
    pub status: StatusCode,
    /// For programs. A code that is released keeps its meaning, and `docs/board.md` lists them all.
    pub code: &'static str,
    /// For people.
    pub text: String,
}

/// Marks a response as a refusal, for the metrics.
#[derive(Clone, Copy)]
pub struct RefusalCode(pub &'static str);

pub type Reply<T = Response> = Result<T, Rejection>;

impl Rejection {
    pub fn new(status: StatusCode, code: &'static str, text: impl ToString) -> Self {
        Self { status, code, text: text.to_string() }
    }

    /// A body that is not JSON.
    pub fn invalid(text: impl ToString) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, "invalid_event", text)
    }

    /// An event that cannot be used.
    pub fn unusable(text: impl ToString) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, "refused", text)
    }

    /// A fault of ours.
    pub fn fault(cause: impl std::fmt::Display) -> Self {
        tracing::error!(%cause, "a request failed");
        let text = format!("the server failed, and nothing has changed: {cause}");
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal_error", text)
    }
}

impl From<rusqlite::Error> for Rejection {
    fn from(cause: rusqlite::Error) -> Self {
        tracing::error!(%cause, "the database failed");
        let text =
            format!("the database cannot be used ({cause}), so nothing has changed; is the disk full?");
        Self::new(StatusCode::INSUFFICIENT_STORAGE, "storage_failed", text)
    }
}

pub fn json(body: impl Into<axum::body::Body>) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], body.into()).into_response()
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
        let body = serde_json::json!({"error": self.text, "code": self.code}).to_string();
        (self.status, advice, Extension(RefusalCode(self.code)), json(body)).into_response()
    }
}
