//! What the tests of routes and feeds borrow.

use crate::context::Context;

/// Tests routes and feeds, and says what is wrong with them.
pub struct Diagnostics<'a> {
    pub context: &'a Context,
}
