//! Finding where another wallet kept a phrase's public funds.
//!
//! Wallets number their accounts, so each numbering is followed until a gap of unused ones. One
//! call reads many accounts' SOL, while tokens and history take three calls an account, so those
//! have the shorter gap.

use futures::future::join_all;
use gloam_net::Isolation;
use gloam_solana::token::Holding;
use gloam_solana::{Rpc, RpcError};
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signer::Signer;

use crate::error::Result;
use crate::input::Phrase;
use crate::money::{Lamports, lamports_in};
use crate::network::Network;
use crate::seed::SolanaPath;
use crate::view::{AccountSearch, FoundAccount};

/// How many accounts past one in use have their SOL read.
const SOL_GAP: usize = 20;
/// How many accounts past one in use have their tokens and history read.
const USE_GAP: usize = 5;
/// No numbering is followed beyond this many accounts, whatever an endpoint says.
const MAX_ACCOUNTS: u32 = 100;
/// How many accounts have their tokens and history read side by side.
const AT_ONCE: usize = 4;
/// A stranger can make one account's tokens unreadable. This many failures are the endpoint's.
const MAX_FAILURES: usize = AT_ONCE;

/// Looks for accounts in use on the paths that wallets commonly use. The endpoint learns that those
/// addresses belong together. Shielded funds do not depend on the path.
pub async fn find_accounts(phrase: &Phrase, network: &Network) -> AccountSearch {
    let mut search = Search::new(&phrase.seed());
    let ended = search.run(network).await;
    let fault = (ended.err().map(|error| error.to_string())).or_else(|| search.fault());

    let mut used: Vec<_> = search.candidates().filter(|one| one.is_used()).collect();
    used.sort_by_key(|candidate| !candidate.is_funded());
    let found = !used.is_empty();
    if !found {
        used.push(&search.rows[0][0]);
    }
    AccountSearch {
        accounts: used.into_iter().map(Candidate::view).collect(),
        warning: fault.map(|fault| {
            format!("Gloam could not finish looking for funds, so it may have missed an account. {fault}")
        }),
        found,
        searched: search.extent(&network.name),
    }
}

/// One path's account, and what is known of it so far.
#[derive(Clone, Default)]
struct Candidate {
    path: SolanaPath,
    address: Pubkey,
    lamports: Option<Lamports>,
    /// Whether its tokens and history have been asked for.
    is_inspected: bool,
    /// How many of its token accounts hold something.
    tokens: usize,
    /// Whether it has a token account, even an empty one, or is named by a transaction.
    has_traces: bool,
}

impl Candidate {
    fn is_funded(&self) -> bool {
        self.lamports > Some(Lamports::ZERO) || self.tokens > 0
    }

    fn is_used(&self) -> bool {
        self.is_funded() || self.has_traces
    }

    fn view(&self) -> FoundAccount {
        FoundAccount {
            path: self.path.to_string(),
            address: self.address.to_string(),
            sol: self.lamports.unwrap_or_default().in_sol(),
            tokens: self.tokens as u32,
        }
    }
}

struct Search {
    /// One for each numbering, as [`SolanaPath::common`] gives them.
    rows: [Vec<Candidate>; 4],
    token_failures: Vec<RpcError>,
    /// Some endpoints keep no history, so after one failure it is not asked for again.
    history_failure: Option<RpcError>,
}

impl Search {
    fn new(seed: &[u8; 64]) -> Self {
        let candidate = |path: SolanaPath| Candidate {
            address: path.keypair(seed).pubkey(),
            path,
            ..Candidate::default()
        };
        Self {
            rows: SolanaPath::common(MAX_ACCOUNTS)
                .map(|row| row.into_iter().map(candidate).collect()),
            token_failures: Vec::new(),
            history_failure: None,
        }
    }

    /// What was found before an error is kept.
    async fn run(&mut self, network: &Network) -> Result<()> {
        let rpc = network.connect(Isolation::OneOff, None).await?;
        while self.read_sol(&rpc).await? || self.inspect(&rpc).await {}
        Ok(())
    }

    /// Reads the SOL of each account that has come within reach. Returns whether any had.
    async fn read_sol(&mut self, rpc: &Rpc) -> Result<bool> {
        let mut unread = within(&mut self.rows, SOL_GAP);
        unread.retain(|candidate| candidate.lamports.is_none());
        let addresses: Vec<_> = unread.iter().map(|candidate| candidate.address).collect();
        for (candidate, account) in unread.into_iter().zip(rpc.accounts(&addresses).await?) {
            candidate.lamports = Some(lamports_in(account.as_ref()));
        }
        Ok(!addresses.is_empty())
    }

    /// Reads the tokens and history of the next few accounts. Returns whether there were any.
    async fn inspect(&mut self, rpc: &Rpc) -> bool {
        let mut next = within(&mut self.rows, USE_GAP);
        next.retain(|candidate| !candidate.is_inspected);
        next.truncate(AT_ONCE);
        if next.is_empty() || self.token_failures.len() >= MAX_FAILURES {
            return false;
        }
        let reads = next.iter().map(|one| Holding::all(rpc, &one.address));
        let holdings = join_all(reads).await;
        for (candidate, holdings) in next.iter_mut().zip(holdings) {
            candidate.is_inspected = true;
            match holdings {
                Ok(holdings) => {
                    candidate.tokens = holdings.iter().filter(|held| held.amount > 0).count();
                    candidate.has_traces = !holdings.is_empty();
                }
                Err(error) => self.token_failures.push(error),
            }
        }

        next.retain(|candidate| !candidate.is_used() && self.history_failure.is_none());
        let reads = next.iter().map(|one| rpc.mentions(&one.address, None, 1));
        let histories = join_all(reads).await;
        for (candidate, history) in next.into_iter().zip(histories) {
            match history {
                Ok(mentions) => candidate.has_traces = !mentions.is_empty(),
                Err(error) => self.history_failure = Some(error),
            }
        }
        true
    }

    fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.rows.iter().flatten()
    }

    /// Why a search that ran to its end may still have missed an account.
    fn fault(&self) -> Option<String> {
        if let Some(error) = self.token_failures.first() {
            return Some(format!(
                "Not every account's tokens could be read: {error}."
            ));
        }
        if let Some(error) = &self.history_failure {
            return Some(format!(
                "Not every account's history could be read: {error}."
            ));
        }
        let past_limit = MAX_ACCOUNTS as usize;
        let is_cut =
            |row: &Vec<Candidate>| row.len() == past_limit && is_near_use(row, past_limit, USE_GAP);
        (self.rows.iter().any(is_cut)).then(|| {
            format!("It stops after {MAX_ACCOUNTS} accounts, and some of the last are in use.")
        })
    }

    /// Where the search looked, unless it could look nowhere.
    fn extent(&self, network: &str) -> Option<String> {
        let last_read = |row: &[Candidate]| row.iter().rposition(|one| one.lamports.is_some());
        let standard = last_read(&self.rows[0])?;
        let short = last_read(&self.rows[1])?;
        Some(format!(
            "On the {network} network, Gloam looked for SOL at m/44'/501'/n'/0' for n from 0 to {standard}, at m/44'/501'/n' for n from 0 to {short}, at m/44'/501' and at the bare seed. It looked for tokens and past payments until {USE_GAP} accounts in a row were unused."
        ))
    }
}

/// The accounts that are among the first `gap` of their row, or at most `gap` past one in use.
fn within(rows: &mut [Vec<Candidate>], gap: usize) -> Vec<&mut Candidate> {
    let mut reached = Vec::new();
    for row in rows {
        let is_reached: Vec<_> = (0..row.len())
            .map(|number| number < gap || is_near_use(row, number, gap))
            .collect();
        let marked = row.iter_mut().zip(is_reached);
        reached
            .extend(marked.filter_map(|(candidate, is_reached)| is_reached.then_some(candidate)));
    }
    reached
}

/// Whether account `number`, or one of the `gap` before it, is in use.
fn is_near_use(row: &[Candidate], number: usize, gap: usize) -> bool {
    let mut near = row.iter().take(number + 1).skip(number.saturating_sub(gap));
    near.any(Candidate::is_used)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_reaches_a_gap_past_each_account_in_use_and_no_further() {
        // An x is an account in use, and a ^ one that a gap of three reaches.
        for (used, expected) in [
            ("..........", "^^^       "),
            ("..x.......", "^^^^^^    "),
            ("x..x......", "^^^^^^^   "),
            (".....x....", "^^^  ^^^^ "),
            ("........x.", "^^^     ^^"),
            (".", "^"),
        ] {
            let candidate = |mark| Candidate {
                has_traces: mark == 'x',
                ..Candidate::default()
            };
            let mut rows = [Vec::from_iter(used.chars().map(candidate))];
            for candidate in within(&mut rows, 3) {
                candidate.is_inspected = true;
            }
            let mark = |candidate: &Candidate| if candidate.is_inspected { '^' } else { ' ' };
            assert_eq!(String::from_iter(rows[0].iter().map(mark)), expected);
        }
    }

    #[test]
    fn a_search_that_meets_its_limit_among_used_accounts_says_so() {
        let mut search = Search::new(&[0; 64]);
        search.rows[3][0].lamports = Some(Lamports(1));
        search.rows[1][94].lamports = Some(Lamports(1));
        assert_eq!(search.fault(), None);
        search.rows[1][95].lamports = Some(Lamports(1));
        assert!(search.fault().unwrap().contains("after 100 accounts"));
    }
}
