//! The commands that need no wallet.

use gloam_tests::User;

#[tokio::test]
async fn the_log_and_completions_need_no_wallet() {
    let user = User::blank("practice".into());
    let text = async |line, field: &str| user.ok(line).await[field].as_str().unwrap().to_owned();
    assert!(text("log", "log").await.contains("network: \"practice\""));
    assert!(
        text("completions bash", "script")
            .await
            .contains("--key-file")
    );
    user.refused("completions dos", 2, "bad_usage").await;
}
