//! Mints made with the real token programs.

use gloam_solana::token::Mint;
use solana_sdk::pubkey::Pubkey;
use solana_sdk::signature::Keypair;
use solana_sdk::signer::Signer;
use solana_system_interface::instruction::create_account;
use spl_token_2022_interface::extension::{
    ExtensionType, default_account_state, interest_bearing_mint, metadata_pointer, pausable,
    scaled_ui_amount, transfer_fee, transfer_hook,
};
use spl_token_2022_interface::{instruction, state};

use crate::Sandbox;

impl Sandbox {
    /// A mint of six decimals, with `payer` as each of its authorities. Interest is at the highest
    /// rate, and a default state is frozen.
    pub async fn create_mint(
        &self,
        payer: &Keypair,
        program: Pubkey,
        extension: Option<ExtensionType>,
    ) -> Mint {
        let key = Keypair::new();
        let authority = payer.pubkey();
        let address = key.pubkey();
        let len =
            ExtensionType::try_calculate_account_len::<state::Mint>(extension.as_slice()).unwrap();
        let mut instructions = vec![create_account(
            &authority,
            &address,
            self.rpc.rent(len).await.unwrap(),
            len as u64,
            &program,
        )];
        instructions.extend(extension.map(|extension| {
            match extension {
                ExtensionType::TransferFeeConfig => {
                    transfer_fee::instruction::initialize_transfer_fee_config(
                        &program,
                        &address,
                        None,
                        None,
                        100,
                        u64::MAX,
                    )
                }
                ExtensionType::TransferHook => transfer_hook::instruction::initialize(
                    &program,
                    &address,
                    Some(authority),
                    None,
                ),
                ExtensionType::PermanentDelegate => {
                    instruction::initialize_permanent_delegate(&program, &address, &authority)
                }
                ExtensionType::MetadataPointer => metadata_pointer::instruction::initialize(
                    &program,
                    &address,
                    None,
                    Some(address),
                ),
                ExtensionType::ScaledUiAmount => scaled_ui_amount::instruction::initialize(
                    &program,
                    &address,
                    Some(authority),
                    1.0,
                ),
                ExtensionType::InterestBearingConfig => {
                    interest_bearing_mint::instruction::initialize(
                        &program,
                        &address,
                        None,
                        i16::MAX,
                    )
                }
                ExtensionType::Pausable => {
                    pausable::instruction::initialize(&program, &address, &authority)
                }
                ExtensionType::NonTransferable => {
                    instruction::initialize_non_transferable_mint(&program, &address)
                }
                ExtensionType::DefaultAccountState => {
                    default_account_state::instruction::initialize_default_account_state(
                        &program,
                        &address,
                        &state::AccountState::Frozen,
                    )
                }
                other => panic!("no recipe for {other:?}"),
            }
            .unwrap()
        }));
        instructions.push(
            instruction::initialize_mint2(&program, &address, &authority, Some(&authority), 6)
                .unwrap(),
        );
        self.succeed(&[payer, &key], &instructions).await;
        Mint::read(
            address,
            &self.rpc.account(&address).await.unwrap().value.unwrap(),
        )
        .unwrap()
    }

    /// Opens the owner's account for a token, and mints into it.
    pub async fn mint_to(&self, payer: &Keypair, mint: &Mint, owner: &Pubkey, amount: u64) {
        let mint_to = instruction::mint_to(
            &mint.program,
            &mint.address,
            &mint.account_of(owner),
            &payer.pubkey(),
            &[],
            amount,
        );
        self.succeed(
            &[payer],
            &[mint.open_account(&payer.pubkey(), owner), mint_to.unwrap()],
        )
        .await;
    }
}
