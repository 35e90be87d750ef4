//! Reading, paying and making payment links.

use gloam_notes::{Memo, Realm};
use solana_sdk::pubkey::Pubkey;

use crate::context::Context;
use crate::error::{PayError, Result};
use crate::input::link::{Link, LinkError, MAX_TEXT_CHARS, Scheme};
use crate::input::{format_amount, one_line, parse_amount};
use crate::money::{Asset, BTC, BTC_DECIMALS, SOL, is_btc};
use crate::view::{Action, PaymentLink, PaymentRequest};

/// Reads and makes payment links.
pub struct Links<'a> {
    pub context: &'a Context,
}

impl Links<'_> {
    pub fn read(&self, text: &str) -> Result<PaymentLink> {
        self.asked_by(Link::parse(text)?)
    }

    pub fn make(&self, wanted: &PaymentLink) -> Result<String> {
        let address = self.context.network.plain_address(&wanted.address)?;
        let scheme = scheme_of(&address);
        let (mint, decimals) = match (given(&wanted.asset).map(str::trim), scheme) {
            (None, Scheme::Bitcoin) => (SOL, BTC_DECIMALS),
            (Some(asset), Scheme::Bitcoin) if is_btc(asset) => (SOL, BTC_DECIMALS),
            (Some(asset), _) if scheme == Scheme::Bitcoin || is_btc(asset) => {
                return Err(LinkError::WrongChain.into());
            }
            (asset, _) => {
                let assets = self.context.known_assets()?;
                let asset = assets.find(asset.unwrap_or("SOL"), &self.context.network)?;
                (asset.mint, asset.decimals)
            }
        };
        if let Some(memo) = given(&wanted.memo) {
            if scheme == Scheme::Bitcoin {
                return Err(PayError::BitcoinMemo.into());
            }
            Memo::new(memo)?;
        }
        let units = given(&wanted.amount).map(|amount| parse_amount(amount, decimals));
        let line = |text| {
            one_line(text, MAX_TEXT_CHARS)
                .map(Into::into)
                .ok_or(LinkError::Text)
        };
        let link = Link {
            scheme,
            address,
            amount: units
                .transpose()?
                .map(|units| format_amount(units, decimals)),
            mint: (mint != SOL).then_some(mint),
            references: Vec::new(),
            memo: given(&wanted.memo).map(Into::into),
            label: given(&wanted.label).map(line).transpose()?,
            message: given(&wanted.message).map(line).transpose()?,
        };
        let text = link.encode();
        // It may have grown past what a link can be.
        Link::parse(&text)?;
        Ok(text)
    }

    /// A send to a link as a send to its address, and the references that its transfer must carry.
    /// The request must agree with the link: nothing that the user typed is silently replaced.
    pub fn follow(&self, request: &PaymentRequest) -> Result<(PaymentRequest, Vec<Pubkey>)> {
        let to = request
            .to
            .as_deref()
            .filter(|_| request.action == Action::Send);
        let link = match to.map(Link::parse) {
            None | Some(Err(LinkError::NotALink)) => return Ok((request.clone(), Vec::new())),
            Some(link) => link?,
        };
        let references = link.references.clone();
        let asked = self.asked_by(link)?;
        let typed_asset = match self.context.network.lookup(&request.asset) {
            Ok((_, Some(known))) => known.name,
            Ok((mint, None)) => mint.to_string(),
            Err(_) => request.asset.trim().to_uppercase(),
        };
        let is_other_amount = |amount: &String| shortest(amount) != shortest(&request.amount);
        if let Some(asset) = &asked.asset
            && (*asset != typed_asset || asked.amount.as_ref().is_some_and(is_other_amount))
        {
            let amount = asked.amount.map(|amount| amount + " ").unwrap_or_default();
            return Err(LinkError::Differs(amount + asset).into());
        }
        let typed_memo = request.memo.clone().filter(|memo| !memo.is_empty());
        if asked.memo.is_some() && typed_memo.is_some() && asked.memo != typed_memo {
            return Err(LinkError::Differs("a memo of its own".into()).into());
        }
        let request = PaymentRequest {
            to: Some(asked.address),
            memo: asked.memo.or(typed_memo),
            ..request.clone()
        };
        Ok((request, references))
    }

    fn asked_by(&self, link: Link) -> Result<PaymentLink> {
        let address = self.context.network.plain_address(&link.address)?;
        let scheme = scheme_of(&address);
        let is_request =
            link.amount.is_some() || link.mint.is_some() || !link.references.is_empty();
        // A bare address has always been taken after either of Solana's prefixes.
        if scheme != link.scheme && (is_request || [scheme, link.scheme].contains(&Scheme::Bitcoin))
        {
            return Err(LinkError::WrongChain.into());
        }
        Ok(PaymentLink {
            address,
            asset: match (scheme, link.mint) {
                (Scheme::Bitcoin, _) => Some(BTC.into()),
                (_, Some(mint)) => Some(self.context.network.name_of(&mint)),
                (_, None) => is_request.then(|| Asset::sol().name),
            },
            amount: link.amount.as_deref().map(shortest),
            memo: link.memo,
            label: link.label,
            message: link.message,
        })
    }
}

fn given(text: &Option<String>) -> Option<&str> {
    text.as_deref().filter(|text| !text.trim().is_empty())
}

fn scheme_of(address: &str) -> Scheme {
    if address.parse::<Pubkey>().is_ok() {
        Scheme::Solana
    } else if Realm::of(address).is_some() {
        Scheme::Gloam
    } else {
        Scheme::Bitcoin
    }
}

/// A decimal without its idle zeros, so that two can be compared before their asset is known.
fn shortest(amount: &str) -> String {
    let amount = amount.trim();
    let (whole, fraction) = amount.split_once(['.', ',']).unwrap_or((amount, ""));
    let whole = whole.trim_start_matches('0');
    match fraction.trim_end_matches('0') {
        "" => format!("{whole:0>1}"),
        fraction => format!("{whole:0>1}.{fraction}"),
    }
}
