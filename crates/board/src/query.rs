//! The parameters in a URL.

use axum::http::Uri;

use crate::rejection::{Rejection, Reply};

pub fn parameter(uri: &Uri, name: &str) -> Option<String> {
    let (_, value) = form_urlencoded::parse(uri.query()?.as_bytes()).find(|(key, _)| key == name)?;
    Some(value.into_owned())
}

pub fn event_number(text: Option<String>) -> Reply<Option<i64>> {
    let wrong = || Rejection::bad_parameter("an event's number is a whole number, 0 or more");
    text.map(|text| text.parse().ok().filter(|&number| number >= 0).ok_or_else(wrong)).transpose()
}

pub fn number<T: std::str::FromStr>(uri: &Uri, name: &str) -> Reply<Option<T>> {
    let wrong = |_| Rejection::bad_parameter(format!("`{name}` is a number"));
    parameter(uri, name).map(|text| text.parse().map_err(wrong)).transpose()
}
