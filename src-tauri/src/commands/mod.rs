//! All that the window may ask of the wallet. `ui/src/bindings.ts` is generated from this list.

mod access;
mod activity;
mod assistants;
mod bitcoin;
mod contacts;
mod exports;
mod network;
mod payments;
mod swaps;
mod trades;
mod types;
mod window;

use tauri::Wry;
use tauri_specta::{Builder, collect_commands};

pub fn all() -> Builder<Wry> {
    Builder::new().commands(collect_commands![
        access::app_state,
        access::create_wallet,
        access::confirm_backup,
        access::reveal_phrase,
        access::reveal_viewing_key,
        access::find_accounts,
        access::restore_wallet,
        access::unlock,
        access::lock,
        access::change_password,
        access::reset_password,
        access::rebuild_store,
        activity::overview,
        activity::refresh,
        activity::dismiss_notices,
        activity::history,
        activity::set_label,
        activity::open_explorer,
        activity::receipt,
        activity::check_receipt,
        assistants::assistant_access,
        assistants::enable_assistants,
        assistants::grant_spending,
        assistants::revoke_spending,
        bitcoin::tunnel,
        bitcoin::node_call,
        bitcoin::watch_address,
        contacts::add_contact,
        contacts::remove_contact,
        exports::save_history,
        exports::save_backup,
        exports::restore_backup,
        exports::save_log,
        network::choose_network,
        network::endpoints,
        network::set_endpoints,
        network::set_socks5,
        network::sending,
        network::set_sending,
        network::test_route,
        network::feed_refusals,
        network::programs,
        network::faucet,
        payments::read_link,
        payments::make_link,
        payments::propose,
        payments::propose_bump,
        payments::propose_cancel,
        payments::propose_sweep,
        payments::propose_closing_accounts,
        payments::propose_unwrap,
        payments::execute,
        swaps::swaps,
        swaps::quotes,
        swaps::propose_swap,
        swaps::open_swap,
        swaps::start_swap,
        swaps::cancel_swap,
        swaps::bump_swap,
        swaps::save_rescue,
        swaps::import_rescue,
        trades::propose_trade,
        trades::trade_setup,
        trades::set_trade_setup,
        window::set_screen_settings,
        window::touch,
        window::log_failure,
        window::quit,
    ])
}

#[cfg(test)]
mod tests {
    use std::{env, fs};

    use gloam_wallet::view::Progress;
    use specta_typescript::Typescript;
    use tauri_specta::ErrorHandlingMode;
    use tempfile::NamedTempFile;

    const BINDINGS: &str = "ui/src/bindings.ts";

    #[test]
    fn the_windows_bindings_are_up_to_date() {
        let fresh = NamedTempFile::new().unwrap();
        super::all()
            // Only an event carries it.
            .typ::<Progress>()
            .error_handling(ErrorHandlingMode::Throw)
            .disable_serde_phases()
            // Wide integers are only times and positions. Amounts are strings.
            .dangerously_cast_bigints_to_number()
            .export(Typescript::default(), fresh.path())
            .unwrap();
        let fresh = fs::read_to_string(fresh).unwrap();

        if env::var_os("GLOAM_UPDATE").is_some() {
            fs::write(BINDINGS, &fresh).unwrap();
        }
        assert!(
            fs::read_to_string(BINDINGS).unwrap() == fresh,
            "{BINDINGS} is stale. `GLOAM_UPDATE=1 scripts/test unit` rewrites it."
        );
    }
}
