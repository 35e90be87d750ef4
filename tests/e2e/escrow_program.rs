//! The compiled escrow program, and the BTC lock on a real node.

use bitcoin::consensus::encode::serialize_hex;
use bitcoin::{Address, Amount, Network, OutPoint, ScriptBuf, TxOut};
use bytemuck::Zeroable;
use gloam_interface::escrow::{EscrowError, Status, Terms};
use gloam_interface::pool::TREE_CAPACITY;
use gloam_notes::sha256;
use gloam_solana::escrow::{EscrowClient, chain_time};
use gloam_swap::keys::SwapKeys;
use gloam_swap::script::{Lock, Path};
use gloam_tests::spender::Spender;
use gloam_tests::{SOL, Sandbox};
use gloam_wallet::network::practice::ESCROW_PROGRAM;
use serde_json::{Value, json};
use solana_sdk::instruction::Instruction;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;

const SECRET: [u8; 32] = [7; 32];
const FEE: u64 = 20_000;

struct Scene {
    sandbox: Sandbox,
    funder: Keypair,
    recipient: Keypair,
    stranger: Keypair,
}

impl Scene {
    async fn new() -> Self {
        let sandbox = Sandbox::start().await;
        Self {
            funder: sandbox.payer().await,
            recipient: Keypair::new(),
            stranger: sandbox.payer().await,
            sandbox,
        }
    }

    async fn funded(&self, change: impl FnOnce(&mut Terms)) -> EscrowClient {
        let mut terms = Terms {
            hash: sha256(&[&SECRET]),
            funder: self.funder.pubkey().to_bytes(),
            recipient: self.recipient.pubkey().to_bytes(),
            amount: SOL.into(),
            fee: FEE.into(),
            deadline: (chain_time(&self.sandbox.rpc).await.unwrap() as u64 + 3_600).into(),
            ..Terms::zeroed()
        };
        change(&mut terms);
        let escrow = EscrowClient::new(ESCROW_PROGRAM, terms);
        self.sandbox
            .succeed(&[&self.funder], &[escrow.fund()])
            .await;
        escrow
    }

    async fn refuses(&self, signer: &Keypair, mut instruction: Instruction, error: EscrowError) {
        instruction.accounts[0].pubkey = signer.pubkey();
        let vault = instruction.accounts[2].pubkey;
        let before = self.sandbox.lamports(&vault).await;
        let failure = self.sandbox.submit(&[signer], &[instruction]).await.failure;
        assert_eq!(
            failure.as_ref().and_then(|failure| failure.escrow_error()),
            Some(error),
            "{failure:?}"
        );
        assert_eq!(self.sandbox.lamports(&vault).await, before);
    }
}

fn redirected(mut instruction: Instruction, account: usize, to: &Keypair) -> Instruction {
    instruction.accounts[account].pubkey = to.pubkey();
    instruction
}

#[tokio::test]
async fn anyone_can_claim_with_the_secret_but_only_for_the_recipient() {
    use EscrowError::*;
    let scene = Scene::new().await;
    let Scene {
        sandbox,
        funder,
        recipient,
        stranger,
    } = &scene;
    let start = sandbox.lamports(&funder.pubkey()).await;
    let escrow = scene.funded(|_| ()).await;
    let claim = escrow.claim(stranger.pubkey(), &SECRET, None);

    scene
        .refuses(
            stranger,
            escrow.claim(stranger.pubkey(), &[8; 32], None),
            WrongSecret,
        )
        .await;
    scene
        .refuses(
            stranger,
            redirected(claim.clone(), 4, stranger),
            WrongAccount,
        )
        .await;
    scene
        .refuses(stranger, escrow.refund(stranger.pubkey()), BeforeDeadline)
        .await;
    scene
        .refuses(stranger, escrow.release(), WrongAccount)
        .await;
    scene.refuses(funder, escrow.release(), WrongAccount).await;
    scene.refuses(funder, escrow.close(), StillOpen).await;
    scene.refuses(funder, escrow.fund(), AlreadyFunded).await;
    let other = scene.funded(|terms| terms.amount = (2 * SOL).into()).await;
    let mut from_other_vault = claim.clone();
    from_other_vault.accounts[2].pubkey = other.vault;
    scene
        .refuses(stranger, from_other_vault, WrongAccount)
        .await;

    // A stranger's lamport in the vault blocks nothing.
    sandbox.fund(&escrow.vault, "0.000000001", "SOL").await;
    let landed = sandbox
        .succeed(&[stranger], std::slice::from_ref(&claim))
        .await;
    assert_eq!(
        (
            sandbox.lamports(&recipient.pubkey()).await,
            landed.lamports[0].amount
        ),
        (SOL, i128::from(FEE) - 5_000)
    );
    let state = escrow.state(&sandbox.rpc).await.unwrap().unwrap();
    assert_eq!(
        (state.status(), state.secret),
        (Some(Status::Claimed), SECRET)
    );

    scene.refuses(stranger, claim, NotOpen).await;
    scene.refuses(stranger, escrow.close(), WrongAccount).await;
    sandbox.succeed(&[recipient], &[other.release()]).await;
    sandbox
        .succeed(&[funder], &[escrow.close(), other.close()])
        .await;
    assert!(escrow.state(&sandbox.rpc).await.unwrap().is_none());
    assert_eq!(
        start - sandbox.lamports(&funder.pubkey()).await,
        SOL + FEE + 6 * 5_000 - 1
    );
}

#[tokio::test]
async fn from_the_deadline_on_it_can_only_go_back_to_the_funder() {
    let scene = Scene::new().await;
    let Scene {
        sandbox,
        funder,
        stranger,
        ..
    } = &scene;
    let escrow = scene.funded(|_| ()).await;
    sandbox.warp_hours(1).await;
    scene
        .refuses(
            stranger,
            escrow.claim(stranger.pubkey(), &SECRET, None),
            EscrowError::PastDeadline,
        )
        .await;
    scene
        .refuses(
            stranger,
            redirected(escrow.refund(stranger.pubkey()), 4, stranger),
            EscrowError::WrongAccount,
        )
        .await;

    let before = sandbox.lamports(&funder.pubkey()).await;
    sandbox
        .succeed(&[stranger], &[escrow.refund(stranger.pubkey())])
        .await;
    assert_eq!(sandbox.lamports(&funder.pubkey()).await - before, SOL);
    scene
        .refuses(
            stranger,
            escrow.refund(stranger.pubkey()),
            EscrowError::NotOpen,
        )
        .await;
    sandbox.succeed(&[funder], &[escrow.close()]).await;
    scene
        .refuses(funder, escrow.fund(), EscrowError::PastDeadline)
        .await;
}

#[tokio::test]
async fn a_shielded_claim_makes_the_agreed_deposit_or_pays_in_the_open_if_the_pool_is_full() {
    let scene = Scene::new().await;
    let Scene {
        sandbox,
        recipient,
        stranger,
        ..
    } = &scene;
    let spender = Spender::new(sandbox).await;
    let [first, second] = [(); 2].map(|()| spender.deposit_instruction(None, SOL).1.data);
    let mut escrows = Vec::new();
    for deposit in [&first, &second] {
        escrows.push(
            scene
                .funded(|terms| {
                    (terms.pool, terms.deposit_hash) =
                        (sandbox.pool.address.to_bytes(), sha256(&[deposit]))
                })
                .await,
        );
    }
    let claim = |escrow: usize, deposit: &[u8]| {
        escrows[escrow].claim(
            stranger.pubkey(),
            &SECRET,
            Some((sandbox.pool.program, deposit)),
        )
    };
    scene
        .refuses(stranger, claim(0, &second), EscrowError::WrongDeposit)
        .await;
    scene
        .refuses(
            stranger,
            escrows[0].claim(stranger.pubkey(), &SECRET, None),
            EscrowError::Malformed,
        )
        .await;
    scene
        .refuses(
            stranger,
            redirected(claim(0, &first), 5, stranger),
            EscrowError::WrongAccount,
        )
        .await;
    scene
        .refuses(
            stranger,
            redirected(claim(0, &first), 6, recipient),
            EscrowError::WrongAccount,
        )
        .await;

    let landed = sandbox.succeed(&[stranger], &[claim(0, &first)]).await;
    assert_eq!(
        (
            sandbox.pool.entries(&landed).len(),
            sandbox.vault_lamports().await
        ),
        (1, SOL)
    );
    sandbox
        .edit_pool(|pool| pool.leaves = TREE_CAPACITY.into())
        .await;
    sandbox.succeed(&[stranger], &[claim(1, &second)]).await;
    assert_eq!(
        (
            sandbox.lamports(&recipient.pubkey()).await,
            sandbox.vault_lamports().await
        ),
        (SOL, SOL)
    );
}

#[tokio::test]
async fn bitcoin_takes_only_a_32_byte_secret_and_no_early_refund() {
    let sandbox = Sandbox::with_bitcoin().await;
    let [claimer, refunder] = [1, 2].map(|nonce| SwapKeys::derive(b"seed", &[nonce; 16]));
    let refund_height = sandbox.node().info().await.unwrap().blocks + 10;
    let spend = async |lock: &Lock, path: Path<'_>, keys: &SwapKeys| {
        let found = sandbox
            .bitcoin(
                "scantxoutset",
                json!([
                    "start",
                    [format!("raw({})", lock.script_pubkey().to_hex_string())]
                ]),
            )
            .await;
        let coin = OutPoint::new(
            found["unspents"][0]["txid"]
                .as_str()
                .unwrap()
                .parse()
                .unwrap(),
            found["unspents"][0]["vout"].as_u64().unwrap() as u32,
        );
        let output = TxOut {
            value: Amount::from_sat(99_000),
            script_pubkey: ScriptBuf::new().to_p2wsh(),
        };
        let spend = lock.spend(coin, Amount::from_sat(100_000), output, path, &keys.key);
        sandbox
            .node()
            .call::<Value>("sendrawtransaction", json!([serialize_hex(&spend)]))
            .await
            .map_err(|error| error.to_string())
    };
    let mut locks = Vec::new();
    for secret in [&[7; 32][..], &[7; 33]] {
        let lock = Lock {
            hash: sha256(&[secret]),
            claim_key: claimer.public(),
            refund_key: refunder.public(),
            refund_height,
        };
        sandbox
            .fund(
                &Address::from_script(&lock.script_pubkey(), Network::Regtest).unwrap(),
                "0.001",
                "BTC",
            )
            .await;
        locks.push(lock);
    }

    // Its hash is right, and only its length is wrong.
    assert!(
        spend(&locks[1], Path::Claim(&[7; 33]), &claimer)
            .await
            .unwrap_err()
            .contains("OP_EQUALVERIFY")
    );
    assert!(
        spend(&locks[0], Path::Claim(&[8; 32]), &claimer)
            .await
            .is_err()
    );
    assert!(
        spend(&locks[0], Path::Claim(&[7; 32]), &refunder)
            .await
            .is_err()
    );
    assert!(
        spend(&locks[1], Path::Refund, &refunder)
            .await
            .unwrap_err()
            .contains("non-final")
    );
    spend(&locks[0], Path::Claim(&[7; 32]), &claimer)
        .await
        .unwrap();
    sandbox.mine(8).await;
    assert!(spend(&locks[1], Path::Refund, &claimer).await.is_err());
    spend(&locks[1], Path::Refund, &refunder).await.unwrap();
}
