//! Writes a new practice key to the path given. See `scripts/regenerate-key`.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("Usage: gloam-keygen FILE")?;
    Ok(std::fs::write(path, gloam_circuit::generate_key()?)?)
}
