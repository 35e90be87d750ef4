//! When the app must next be open for a swap. It is not encrypted, so that a locked wallet can say so.

use std::collections::BTreeMap;
use std::path::Path;

use crate::error::Result;
use crate::system::files;

const FILE: &str = "swaps-due.json";
/// The time is an estimate that drifts, and is not worth a write until it has drifted this far.
const PRECISION: i64 = 600;

/// The earliest, over every network.
pub fn load(dir: &Path) -> Option<i64> {
    by_network(dir).into_values().min()
}

pub fn save(dir: &Path, network: &str, due: Option<i64>) -> Result<()> {
    let mut all = by_network(dir);
    let is_changed = match due {
        Some(due) => all
            .insert(network.into(), due)
            .is_none_or(|old| (old - due).abs() > PRECISION),
        None => all.remove(network).is_some(),
    };
    if is_changed {
        files::replace(
            &dir.join(FILE),
            &serde_json::to_vec(&all).expect("plain data"),
        )?;
    }
    Ok(())
}

/// Each network's time. The file is only a reminder, so one that cannot be read is empty.
fn by_network(dir: &Path) -> BTreeMap<String, i64> {
    let all: BTreeMap<String, i64> = std::fs::read(dir.join(FILE))
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default();
    all.into_iter()
        .filter(|(_, due)| (0..1 << 40).contains(due))
        .collect()
}
