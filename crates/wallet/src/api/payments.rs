//! Proposing what moves money, and carrying it out.

use std::path::Path;

use super::proposals::Proposed;
use super::wallet::Wallet;
use crate::deploy::{Deployer, Deployment};
use crate::error::{PayError, Result};
use crate::money::is_btc;
use crate::network::ProvingKey;
use crate::outbox::Outcomes;
use crate::pay::{Intent, Links};
use crate::upkeep::Upkeep;
use crate::view::{
    ClosingProposal, PaymentLink, PaymentRequest, PaymentResult, Proposal, Scan, ScanRequest,
    Speed, SweepProposal, TradeProposal, TradeRequest, TradeSetup,
};

impl Wallet {
    /// Works out a payment and all that it costs. Nothing is signed.
    pub async fn propose(&self, request: &PaymentRequest) -> Result<Proposal> {
        self.context.secrets()?;
        let (request, references) = self.links().follow(request)?;
        let (mut proposal, plan) = if is_btc(&request.asset) {
            let (proposal, plan) = self.bitcoin_payer().propose(&request).await?;
            (proposal, Proposed::Bitcoin(plan))
        } else {
            let (proposal, plan) = self.payer().propose(&request, references).await?;
            (proposal, Proposed::Solana(plan.into()))
        };
        proposal
            .warnings
            .splice(..0, self.look_alike(&proposal.to)?);
        proposal.id = self.keep(plan);
        Ok(proposal)
    }

    /// Proves a proposal's first step. Nothing of it leaves the machine. If this fails, or the proof
    /// goes stale, execution proves for itself.
    pub async fn prove_ahead(&self, id: &str) {
        if let Some(plan) = self.proposals.payment(id) {
            self.payer().prove_ahead(&plan).await;
        }
    }

    /// Executes a proposal, once. An error means that nothing was sent. One payment runs at a time
    /// for a data folder, and others wait their turn.
    pub async fn execute(&self, id: &str) -> Result<PaymentResult> {
        match self.proposals.take(id)? {
            Proposed::Solana(plan) => self.payer().execute(id, &plan).await,
            Proposed::Bitcoin(plan) => self.bitcoin_payer().execute(id, plan).await,
            Proposed::Trade(plan) => self.trader().execute(id, &plan).await,
            Proposed::Sweep(plan) => self.sweeper().execute(id, &plan).await,
            Proposed::Closing(plan) => self.upkeeper().execute(&plan).await,
            Proposed::Swap(_) => Err(PayError::UnknownProposal.into()),
        }
    }

    /// Makes other processes count an outcome as told only after [`Outcomes::mark_shown`]. This is
    /// for a front end that could be killed between getting an outcome and showing it.
    pub fn defer_outcomes(&self) -> Outcomes {
        self.outbox().defer_outcomes()
    }

    /// What a link asks for. Nothing is contacted.
    pub fn read_link(&self, text: &str) -> Result<PaymentLink> {
        self.links().read(text)
    }

    /// A link that asks for this. Nothing is contacted.
    pub fn make_link(&self, wanted: &PaymentLink) -> Result<String> {
        self.links().make(wanted)
    }

    /// Proposes a higher fee for an unconfirmed BTC send, named by its transaction id.
    pub async fn propose_bump(&self, txid: &str, speed: Option<Speed>) -> Result<Proposal> {
        self.propose_replacement(txid, speed, Intent::Bump).await
    }

    /// Proposes replacing an unconfirmed BTC send with a payment to this wallet.
    pub async fn propose_cancel(&self, txid: &str, speed: Option<Speed>) -> Result<Proposal> {
        self.propose_replacement(txid, speed, Intent::Cancel).await
    }

    async fn propose_replacement(
        &self,
        txid: &str,
        speed: Option<Speed>,
        intent: fn(String) -> Intent,
    ) -> Result<Proposal> {
        let (proposal, plan) = self
            .bitcoin_payer()
            .propose_replacement(txid, speed, intent)
            .await?;
        let id = self.keep(Proposed::Bitcoin(plan));
        Ok(Proposal { id, ..proposal })
    }

    /// Gets a quote, checks it, and works out all that it costs. Nothing is signed.
    pub async fn propose_trade(&self, request: &TradeRequest) -> Result<TradeProposal> {
        let (mut proposal, plan) = self.trader().propose(request).await?;
        proposal.payment.id = self.keep(Proposed::Trade(plan.into()));
        Ok(proposal)
    }

    /// Quotes one size of a scan again, and proposes it if it still pays at its real costs.
    pub async fn propose_round_trip(
        &self,
        request: &ScanRequest,
        size: &str,
    ) -> Result<TradeProposal> {
        let (mut proposal, plan) = self.trader().propose_round_trip(request, size).await?;
        proposal.payment.id = self.keep(Proposed::Trade(plan.into()));
        Ok(proposal)
    }

    pub fn trade_setup(&self) -> Result<TradeSetup> {
        self.trader().setup()
    }

    /// Replaces both for the network in use, so that a key never follows a change of URL. Either may
    /// be blank.
    pub fn set_trade_setup(&self, url: &str, api_key: &str) -> Result<TradeSetup> {
        self.trader().set_setup(url, api_key)
    }

    /// Quotes a round trip at each size. Nothing is signed, and no funds are needed.
    pub async fn scan_round_trips(&self, request: &ScanRequest) -> Result<Scan> {
        self.trader().scan_round_trips(request).await
    }

    /// Works out moving the SOL and tokens of `key` here. Nothing is sent.
    pub async fn propose_sweep(&self, key: &str) -> Result<SweepProposal> {
        let (proposal, plan) = self.sweeper().propose(key).await?;
        let id = self.keep(Proposed::Sweep(plan.into()));
        Ok(SweepProposal { id, ..proposal })
    }

    /// Works out closing every empty token account that can be closed. Nothing is signed.
    pub async fn propose_closing_accounts(&self) -> Result<ClosingProposal> {
        let (proposal, plan) = self.upkeeper().propose_closing_accounts().await?;
        let id = self.keep(Proposed::Closing(plan));
        Ok(ClosingProposal { id, ..proposal })
    }

    /// Works out turning all the public address's wrapped SOL into SOL. Nothing is signed.
    pub async fn propose_unwrap(&self) -> Result<ClosingProposal> {
        let (proposal, plan) = self.upkeeper().propose_unwrap().await?;
        let id = self.keep(Proposed::Closing(plan));
        Ok(ClosingProposal { id, ..proposal })
    }

    pub async fn lookup_table(&self, table: &str) -> Result<Vec<String>> {
        self.upkeeper().lookup_table(table).await
    }

    /// Extends `table`, or else creates one. With no addresses, it gets those that the pool's
    /// transactions name.
    pub async fn propose_table(
        &self,
        table: Option<&str>,
        addresses: &[String],
    ) -> Result<Upkeep<'_>> {
        self.upkeeper().propose_table(table, addresses).await
    }

    /// Returns its rent. It also ends any race that is still open.
    pub async fn propose_closing_nonce(&self) -> Result<Upkeep<'_>> {
        self.upkeeper().propose_closing_nonce().await
    }

    /// Reads from the chain what is left to do. `out` is where the network file will go, and
    /// `is_final` gives up the power to upgrade the programs.
    pub async fn propose_deploy(
        &self,
        key: ProvingKey,
        is_final: bool,
        out: &Path,
    ) -> Result<Deployment<'_>> {
        let context = &self.context;
        Deployer { context }.propose(key, is_final, out).await
    }

    fn links(&self) -> Links<'_> {
        Links {
            context: &self.context,
        }
    }
}
