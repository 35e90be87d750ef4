//! What the tests of routes and feeds borrow.

use crate::context::Context;

pub struct Diagnostics<'a> {
    pub context: &'a Context,
}
