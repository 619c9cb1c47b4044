//! Microsoft Project XML (MSPDI).

mod calendars;
mod read;
mod resources;
mod tree;
mod weeks;
mod write;

use elbowroom_model::spec::LinkKind;
pub(crate) use read::read;
pub use write::{Dated, write};

/// The kinds of link, by Project's numbers for them.
const LINK_KINDS: [LinkKind; 4] =
    [LinkKind::FinishFinish, LinkKind::FinishStart, LinkKind::StartFinish, LinkKind::StartStart];

const WEEKDAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
