//! What the wallet takes from the computer that it runs on.

pub mod clock;
pub mod files;
