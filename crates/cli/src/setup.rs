//! Commands that create, restore or re-seal the wallet.

use std::path::Path;

use gloam_wallet::input::Phrase;
use gloam_wallet::view::{AccountSearch, Endpoints, KeyStore};
use gloam_wallet::{Root, SolanaPath, find_accounts};
use serde_json::json;

use crate::context::{Context, new_password, read_phrase};
use crate::output::{Failure, Reply, say};
use crate::report;

pub fn init(context: &Context) -> Result<Reply, Failure> {
    context.home.expect_empty()?;
    let phrase = Phrase::generate();
    let mut reply = create(
        context,
        &Root::Phrase(phrase.clone()),
        SolanaPath::default(),
    )?;
    let words = phrase.text();
    reply.text = format!(
        "Write these words down. They are the only way to restore the wallet, and anyone who has them can spend from it.\n\n{words}\n\n{}",
        reply.text
    );
    reply.json["phrase"] = words.into();
    Ok(reply)
}

pub async fn restore(
    context: &Context,
    path: Option<&str>,
    passphrase_file: Option<&Path>,
) -> Result<Reply, Failure> {
    context.home.expect_empty()?;
    let path: Option<SolanaPath> = path.map(str::parse).transpose()?;
    let root = read_phrase(passphrase_file)?;
    let (None, Root::Phrase(phrase)) = (&path, &root) else {
        return create(context, &root, path.unwrap_or_default());
    };
    let network = context
        .home
        .network(context.options.network.as_deref(), &Endpoints::default())?;
    let search = find_accounts(phrase, &network).await;
    findings(&search, phrase).iter().for_each(say);
    let best = search.accounts.first().map(|best| best.path.parse());
    let mut reply = create(context, &root, best.transpose()?.unwrap_or_default())?;
    reply.json["search"] = json!(search);
    Ok(reply)
}

/// What the user must know of a search, beyond the account that is restored.
fn findings(search: &AccountSearch, phrase: &Phrase) -> Vec<String> {
    let mut lines = Vec::from_iter(search.warning.clone());
    for other in search.accounts.iter().skip(1) {
        let tokens = if other.tokens > 0 { " and tokens" } else { "" };
        lines.push(format!(
            "{} is also in use, and holds {} SOL{tokens}. To use it, restore into another folder with --path \"{}\".",
            other.address, other.sol, other.path
        ));
    }
    if search.found {
        return lines;
    }
    let passphrase = match phrase.passphrase() {
        Some(_) => {
            "  --passphrase-file FILE, after checking the passphrase: any other opens an empty wallet"
        }
        None => "  --passphrase-file FILE, if the phrase has a passphrase, or “25th word”",
    };
    lines.push("No account in use was found, so this wallet has the standard one. Shielded funds and BTC are not part of this search, and show at the first sync.".into());
    lines.extend(search.searched.clone());
    lines.extend(
        [
            "If you expected public funds, restore into another --data-dir with one of these:",
            "  --network NAME, if they are on another network, such as mainnet",
            passphrase,
            "  --path PATH, with the derivation path that the other wallet shows",
        ]
        .map(String::from),
    );
    lines
}

fn create(context: &Context, root: &Root, path: SolanaPath) -> Result<Reply, Failure> {
    let home = &context.home;
    let options = &context.options;
    // A wrong network must be refused before the seed is saved, or its phrase would go unseen.
    home.network(options.network.as_deref(), &Endpoints::default())?;
    let password = new_password(options.password_file.as_deref())?;
    let wallet = context.wallet(home.create(root, path.clone(), &password, false)?)?;
    let key_store = home.key_store()?;
    if key_store == Some(KeyStore::File) && options.key_store.is_none() {
        say(format!(
            "No system keyring is available, so the seed is in a file that only your password protects: {}",
            home.dir().join("seed.json").display()
        ));
    }
    let mut reply = report::addresses(&wallet)?;
    reply.json["path"] = json!(path);
    reply.json["key_store"] = json!(key_store);
    Ok(reply)
}

pub fn phrase(context: &Context) -> Result<Reply, Failure> {
    let phrase = context.home.phrase(&context.password()?)?;
    let mut reply = Reply::new(json!({ "phrase": phrase.text() }), phrase.text());
    if let Some(passphrase) = phrase.passphrase() {
        reply.json["passphrase"] = passphrase.into();
        reply.text +=
            "\n\nThe words alone open another wallet. This one also needs its passphrase:\n";
        reply.text += passphrase;
    }
    Ok(reply)
}

pub fn change_password(context: &Context, new_file: Option<&Path>) -> Result<Reply, Failure> {
    context
        .home
        .change_password(&context.password()?, &new_password(new_file)?)?;
    Ok(Reply::new(
        json!({ "changed": true }),
        "The password is changed.",
    ))
}

pub fn reset_password(context: &Context, passphrase_file: Option<&Path>) -> Result<Reply, Failure> {
    context.home.expect_wallet()?;
    context.home.reset_password(
        &read_phrase(passphrase_file)?,
        &new_password(context.options.password_file.as_deref())?,
    )?;
    let key_store = context.home.key_store()?;
    let place = if key_store == Some(KeyStore::File) {
        "a file that only the password protects"
    } else {
        "the system keyring"
    };
    Ok(Reply::new(
        json!({ "changed": true, "key_store": key_store }),
        format!("The password is changed. The seed is in {place}."),
    ))
}

pub fn rebuild(context: &Context) -> Result<Reply, Failure> {
    let kept = context
        .home
        .set_store_aside(&context.password()?)?
        .display()
        .to_string();
    Ok(Reply::new(
        json!({ "kept": kept }),
        format!("The old store is kept as {kept}. The next sync reads everything again."),
    ))
}

pub fn socks5(context: &Context, proxy: Option<&str>) -> Result<Reply, Failure> {
    if let Some(proxy) = proxy {
        context
            .home
            .set_socks5(Some(proxy).filter(|proxy| !proxy.eq_ignore_ascii_case("off")))?;
    }
    let proxy = context.home.socks5()?;
    let text = proxy
        .as_ref()
        .map_or("Connections are direct.".into(), |proxy| {
            format!("Connections go through {proxy}, but for the practice network and a Bitcoin node on this machine. Restart any Gloam that is running.")
        });
    Ok(Reply::new(json!({ "socks5": proxy }), text))
}
