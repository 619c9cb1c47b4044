//! The pages' own files. A release build has them in the binary, and a debug build reads them from `assets` each time.

use axum::http::{StatusCode, Uri, header};
use axum::response::IntoResponse;
use elbowroom::internal::{SHARED_STYLE, TIME_SCRIPT};
use rust_embed::Embed;

use crate::rejection::{Rejection, Reply};

#[derive(Embed)]
#[folder = "assets"]
struct Assets;

pub async fn serve(uri: Uri) -> Reply {
    let (kind, bytes) = match uri.path().trim_start_matches('/') {
        "board.css" => ("text/css".to_owned(), styles()),
        "core/time.js" => {
            ("text/javascript".to_owned(), format!("{TIME_SCRIPT}\nexport {{ Time }};\n").into())
        }
        path => {
            let file = Assets::get(if path.is_empty() { "board.html" } else { path }).ok_or_else(missing)?;
            (file.metadata.mimetype().to_owned(), file.data.into_owned())
        }
    };
    Ok(([(header::CONTENT_TYPE, format!("{kind}; charset=utf-8"))], bytes).into_response())
}

pub fn missing() -> Rejection {
    Rejection::new(StatusCode::NOT_FOUND, "not_found", "no such route; /api/openapi.json lists them")
}

/// The report's styles and then every sheet, the outer folders first, so that the more special rule comes later.
fn styles() -> Vec<u8> {
    let mut names: Vec<_> = Assets::iter().filter(|name| name.ends_with(".css")).collect();
    names.sort_by_key(|name| (name.matches('/').count(), name.clone()));
    let sheets = names.iter().filter_map(|name| Assets::get(name)).flat_map(|file| file.data.into_owned());
    SHARED_STYLE.bytes().chain(sheets).collect()
}
