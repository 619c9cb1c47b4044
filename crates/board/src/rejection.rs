//! A request that was not done, and changed nothing.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

#[derive(Clone, Debug)]
pub struct Rejection(pub StatusCode, pub String);

pub type Reply<T = Response> = Result<T, Rejection>;

impl Rejection {
    pub fn new(status: StatusCode, text: impl ToString) -> Self {
        Self(status, text.to_string())
    }

    /// An event that cannot be used.
    pub fn unusable(text: impl ToString) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, text)
    }

    /// A fault of ours.
    pub fn fault(cause: impl std::fmt::Display) -> Self {
        tracing::error!(%cause, "a request failed");
        let text = format!("the server failed, and nothing has changed: {cause}");
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, text)
    }
}

impl From<rusqlite::Error> for Rejection {
    fn from(cause: rusqlite::Error) -> Self {
        tracing::error!(%cause, "the database failed");
        let text =
            format!("the database cannot be used ({cause}), so nothing has changed; is the disk full?");
        Self::new(StatusCode::INSUFFICIENT_STORAGE, text)
    }
}

pub fn json(body: impl Into<axum::body::Body>) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], body.into()).into_response()
}

impl IntoResponse for Rejection {
    fn into_response(self) -> Response {
        let advice = match self.0 {
            StatusCode::UNAUTHORIZED => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                Some([(header::RETRY_AFTER, "1")])
            }
            _ => None,
        };
        (self.0, advice, json(serde_json::json!({"error": self.1}).to_string())).into_response()
    }
}
