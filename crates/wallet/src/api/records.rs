//! What the wallet holds, and what the user has written and chosen.

use solana_sdk::signature::Keypair;

use super::wallet::Wallet;
use crate::backup::Backups;
use crate::error::{AssetError, Result};
use crate::money::{BTC, is_btc};
use crate::pool::receipt_for;
use crate::view::{
    Addresses, AssistantAccess, Contact, GrantRequest, HistoryEntry, HistoryPage, NoteSummary,
    Overview, RestoredBackup, ScreenSettings,
};

impl Wallet {
    pub fn is_watch_only(&self) -> bool {
        self.context.is_watch_only()
    }

    /// The public address's key, for a server that pays others' fees with it.
    pub fn signer(&self) -> Result<&Keypair> {
        self.context.signer()
    }

    /// The viewing key. Whoever has it sees every shielded payment in and out, past and future, and can spend nothing.
    pub fn export_viewing_key(&self) -> String {
        self.context.viewing_key().encode()
    }

    /// The receipt for a shielded payment, named by its history entry's id or its signature.
    pub fn receipt(&self, id: &str) -> Result<String> {
        receipt_for(&self.context, id)
    }

    pub fn addresses(&self) -> Result<Addresses> {
        self.reports().addresses()
    }

    pub fn overview(&self) -> Result<Overview> {
        self.reports().overview()
    }

    /// The unspent notes, oldest first.
    pub fn notes(&self) -> Result<Vec<NoteSummary>> {
        self.reports().notes()
    }

    /// The whole history, newest first, as of the last sync.
    pub fn history(&self) -> Result<Vec<HistoryEntry>> {
        self.reports().history()
    }

    /// One page of the history. Pages count from 0, which takes no longer however long the history
    /// is.
    pub fn history_page(&self, page: usize) -> Result<HistoryPage> {
        self.reports().history_page(page)
    }

    /// Like [`Wallet::history_page`], without the entries that are folded away.
    pub fn history_page_without_spam(&self, page: usize) -> Result<HistoryPage> {
        self.reports().history_page_without_spam(page)
    }

    /// Labels the entry with this id or signature. An empty text takes its label off.
    pub fn set_label(&self, id: &str, text: &str) -> Result<HistoryEntry> {
        self.reports().set_label(id, text)
    }

    /// Returns the contact, and a warning if its address looks like another that the wallet knows.
    pub fn add_contact(&self, name: &str, address: &str) -> Result<(Contact, Option<String>)> {
        let contact = self.address_book().parse(name, address)?;
        let warning = self.look_alike(&contact.address)?;
        self.address_book().add(&contact)?;
        Ok((contact, warning))
    }

    pub(super) fn look_alike(&self, address: &str) -> Result<Option<String>> {
        self.address_book().look_alike(address, || self.history())
    }

    /// The address book, in order of name.
    pub fn contacts(&self) -> Result<Vec<Contact>> {
        self.address_book().all()
    }

    pub fn contact(&self, name: &str) -> Result<Option<Contact>> {
        self.address_book().find(name)
    }

    pub fn remove_contact(&self, name: &str) -> Result<()> {
        self.address_book().remove(name)
    }

    pub fn screen_settings(&self) -> Result<ScreenSettings> {
        self.context.unlocked.store.one()
    }

    pub fn set_screen_settings(&self, settings: &ScreenSettings) -> Result<()> {
        self.context.unlocked.store.put(settings)?;
        self.context.changed();
        Ok(())
    }

    /// The text of a backup file. Of swaps, it has those that are open on this network.
    pub fn backup(&self) -> Result<String> {
        self.backups().make()
    }

    /// Adds what a backup has and the wallet lacks, so it is safe to repeat. Endpoints that it adds
    /// are used from when the wallet is next opened.
    pub async fn restore_backup(&self, file: impl std::io::Read) -> Result<RestoredBackup> {
        self.backups().restore(file).await
    }

    pub fn assistant_access(&self) -> Result<AssistantAccess> {
        self.limits().access()
    }

    /// Replaces this network's grant, and turns assistants on. What they have spent still counts.
    pub async fn grant_spending(&self, request: &GrantRequest) -> Result<()> {
        self.limits().grant(request).await
    }

    /// Makes assistants read-only on every network, from their next payment on.
    pub fn revoke_spending(&self) -> Result<()> {
        self.limits().revoke()
    }

    /// Turning them off revokes their spending too.
    pub fn enable_assistants(&self, enabled: bool) -> Result<()> {
        self.limits().enable(enabled)
    }

    /// An asset as the history and the limits spell it.
    pub fn asset_name(&self, text: &str) -> Result<String> {
        if is_btc(text) {
            return Ok(BTC.into());
        }
        let assets = self.context.known_assets()?;
        match assets.find(text, &self.context.network) {
            Err(AssetError::NotPooled(mint)) => Ok(mint.to_string()),
            found => Ok(found?.name),
        }
    }

    fn backups(&self) -> Backups<'_> {
        Backups {
            context: &self.context,
            swaps: self.swapper(),
        }
    }
}
