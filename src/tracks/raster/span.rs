//! Drawn pixels, row by row.

/// The pixels from `start` to before `end` in row `y`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub y: u32,
    pub start: u32,
    pub end: u32,
}
