//! End-to-end tests. They are one binary because each binary takes a while to link.

mod formats;
mod journey;
mod notes;
mod pool_program;
mod random;
mod sending;
mod storage;
