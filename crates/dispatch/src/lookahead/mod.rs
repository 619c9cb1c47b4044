//! Repair and early warning: plays the near future out over many scenarios.
//!
//! Nothing here is trusted with safety. It only proposes an order, which the state then threads like any other.

mod draws;
mod outlook;
mod play;
mod promises;
mod race;
mod review;
mod scope;
mod stage;
mod supplies;
mod tactic;
mod taking;
mod urgency;
mod words;

pub use draws::Tables;
pub use outlook::Outlook;
pub use play::Play;
pub use review::review;
pub use scope::whole;
pub use stage::Stage;
pub use supplies::Gift;
pub use tactic::{Ranking, Tactic};
