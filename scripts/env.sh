# Sourced by the other scripts: where things are built.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cd "$root"

# Outside the checkout, so that a second clone does not build everything again.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/gloam
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$cache/target}
export GLOAM_BIN=$CARGO_TARGET_DIR/debug
export PATH=$PATH:$HOME/.cargo/bin:$cache/tools/bin
export GLOAM_ELECTRUMX=$cache/electrumx/bin/electrumx_server

step() { printf '\n== %s\n' "$*" >&2; }
