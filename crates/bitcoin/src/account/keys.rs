//! One BIP-32 account of the phrase: its scripts, and how a coin of one is spent.

use std::sync::Mutex;

use bdk_wallet::miniscript::Descriptor;
use bdk_wallet::miniscript::descriptor::{
    DefiniteDescriptorKey, DescriptorPublicKey, SinglePub, SinglePubKey,
};
use bitcoin::bip32::{ChildNumber, Fingerprint, Xpriv, Xpub};
use bitcoin::secp256k1::{All, Secp256k1};
use bitcoin::{CompressedPublicKey, Network, ScriptBuf};

use crate::mutex::held;
use crate::scheme::Scheme;

/// Which of the phrase's keys a script is for.
#[derive(Clone, Copy)]
pub struct KeyPath {
    pub scheme: Scheme,
    /// 0 to receive, and 1 for change.
    pub keychain: usize,
    pub index: u32,
}

pub struct Keys {
    scheme: Scheme,
    fingerprint: Fingerprint,
    path: [ChildNumber; 3],
    keychains: [Xpub; 2],
    /// Each keychain's scripts, as far as they have been derived.
    derived: Mutex<[Vec<ScriptBuf>; 2]>,
}

impl Keys {
    pub fn new(secp: &Secp256k1<All>, master: &Xpriv, scheme: Scheme, chain: Network) -> Self {
        let path = [scheme as u32, u32::from(chain != Network::Bitcoin), 0]
            .map(|index| ChildNumber::Hardened { index });
        let account = master
            .derive_priv(secp, &path)
            .expect("three steps are within BIP-32's depth");
        let account = Xpub::from_priv(secp, &account);
        Self {
            scheme,
            fingerprint: master.fingerprint(secp),
            path,
            keychains: [0, 1].map(|keychain| child(secp, &account, keychain)),
            derived: Mutex::default(),
        }
    }

    /// A keychain's first `count` scripts.
    pub fn scripts(&self, secp: &Secp256k1<All>, keychain: usize, count: u32) -> Vec<ScriptBuf> {
        let scripts = &mut held(&self.derived)[keychain];
        let missing = scripts.len() as u32..count;
        let keys = missing.map(|index| child(secp, &self.keychains[keychain], index).to_pub());
        scripts.extend(keys.map(|key| self.script(secp, key)));
        scripts[..count as usize].to_vec()
    }

    /// One script's descriptor, with the path that a signer needs.
    pub fn descriptor(
        &self,
        secp: &Secp256k1<All>,
        keychain: usize,
        index: u32,
    ) -> Option<Descriptor<DefiniteDescriptorKey>> {
        let steps = [keychain as u32, index].map(|index| ChildNumber::Normal { index });
        let key = child(secp, &self.keychains[keychain], index).to_pub();
        let key = DescriptorPublicKey::Single(SinglePub {
            origin: Some((
                self.fingerprint,
                self.path.into_iter().chain(steps).collect(),
            )),
            key: SinglePubKey::FullKey(key.into()),
        });
        let descriptor = match self.scheme {
            Scheme::Bip44 => Descriptor::new_pkh(key),
            Scheme::Bip49 => Descriptor::new_sh_wpkh(key),
            Scheme::Bip84 => Descriptor::new_wpkh(key),
            Scheme::Bip86 => Descriptor::new_tr(key, None),
        };
        descriptor.ok()?.at_derivation_index(0).ok()
    }

    fn script(&self, secp: &Secp256k1<All>, key: CompressedPublicKey) -> ScriptBuf {
        let segwit = || ScriptBuf::new_p2wpkh(&key.wpubkey_hash());
        match self.scheme {
            Scheme::Bip44 => ScriptBuf::new_p2pkh(&key.pubkey_hash()),
            Scheme::Bip49 => segwit().to_p2sh(),
            Scheme::Bip84 => segwit(),
            Scheme::Bip86 => ScriptBuf::new_p2tr(secp, key.0.into(), None),
        }
    }
}

fn child(secp: &Secp256k1<All>, parent: &Xpub, index: u32) -> Xpub {
    parent
        .ckd_pub(secp, ChildNumber::Normal { index })
        .expect("a normal step")
}
