//! 200 kills at random moments. `GLOAM_SEED` chooses another run.

use gloam_tests::kills;
use serde_json::{Map, Value};

pub async fn run() -> Value {
    let seed = std::env::var("GLOAM_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (payments, swaps) = tokio::join!(kills::payments(seed, 130, 25), kills::swaps(seed, 39, 6));
    let mut figures = Map::new();
    let mut put = |name: &str, count: usize| {
        let name = name.replace(": ", " ").replace(' ', "_").to_lowercase();
        figures.insert(name, count.into())
    };
    put("kills", payments.kills() + swaps.kills());
    for (kind, &count) in payments.hits.iter().chain(&swaps.hits) {
        put(&format!("kills in {kind}"), count);
    }
    for (stage, &count) in &payments.stages {
        put(&format!("kills while {stage}"), count);
    }
    put("payments made exactly once", payments.checked);
    put("swaps settled exactly", swaps.checked);
    let searched = [payments.secrets, swaps.secrets];
    put("files searched", searched.iter().map(|it| it.files).sum());
    put(
        "outputs searched",
        searched.iter().map(|it| it.outputs).sum(),
    );
    figures.into()
}
