//! The parameters in a URL.

use axum::http::{StatusCode, Uri};

use crate::rejection::{Rejection, Reply};

pub fn parameter(uri: &Uri, name: &str) -> Option<String> {
    form_urlencoded::parse(uri.query()?.as_bytes())
        .find(|(key, _)| key == name)
        .map(|(_, value)| value.into_owned())
}

pub fn event_number(text: Option<String>) -> Reply<Option<i64>> {
    let read = |text: String| {
        let number = text.parse().ok().filter(|&number| number >= 0);
        number.ok_or_else(|| {
            Rejection::new(StatusCode::BAD_REQUEST, "an event's number is a whole number, 0 or more")
        })
    };
    text.map(read).transpose()
}
