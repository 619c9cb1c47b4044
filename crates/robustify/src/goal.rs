//! What the search for a plan aims at.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Goal {
    /// The weighted share of jobs on time.
    #[default]
    OnTime,
    /// flex_I, the total width of the start windows.
    Flex,
    /// The narrowest window, and then flex_I.
    Fair,
    /// The least mean of the last end.
    ExpectedMakespan,
}
