//! End-to-end tests. They are one binary because each binary takes a while to link.

mod bitcoin;
mod escrow_program;
mod formats;
mod formats_exchanged;
mod index;
mod journey;
mod launch;
mod notes;
mod pool_program;
mod privacy;
mod random;
mod relayer;
mod remote_nodes;
mod sending;
mod storage;
mod swaps;
