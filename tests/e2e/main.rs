//! End-to-end tests. They are one binary because each binary takes a while to link.

mod bitcoin;
mod escrow_program;
mod fees;
mod formats;
mod formats_exchanged;
mod full_disk;
mod index;
mod journey;
mod kills;
mod launch;
mod live;
mod notes;
mod personal;
mod pool_program;
mod privacy;
mod races;
mod random;
mod relayer;
mod remote_nodes;
mod routes;
mod sending;
mod shield;
mod storage;
mod swaps;
mod tokens;
mod trading;
