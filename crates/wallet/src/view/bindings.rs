//! Keeps the UI's types the same as these. `GLOAM_UPDATE=1 scripts/test unit` rewrites them.

use std::any::TypeId;
use std::collections::BTreeMap;

use ts_rs::{Config, TS, TypeVisitor};

use super::*;

/// Each declaration by name, found by following the fields of the types that commands use.
#[derive(Default)]
struct Declarations(BTreeMap<String, (TypeId, String)>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        let config = Config::default();
        if T::output_path().is_some() {
            let text = format!(
                "{}export {}\n",
                T::docs().unwrap_or_default(),
                T::decl(&config)
            );
            let known = self.0.insert(T::ident(&config), (TypeId::of::<T>(), text));
            match known {
                Some((known, _)) => assert_eq!(known, TypeId::of::<T>(), "two types share a name"),
                None => T::visit_dependencies(self),
            }
        }
    }
}

#[test]
fn the_uis_types_are_up_to_date() {
    let mut found = Declarations::default();
    <(
        AppState,
        AccountSearch,
        Endpoints,
        PhraseAnswer,
        Recovery,
        Overview,
        HistoryPage,
    )>::visit_generics(&mut found);
    <(PaymentRequest, Proposal, Progress, Receipt, ProgramStatus)>::visit_generics(&mut found);
    <(SwapRequest, SwapProposal, Swap, Quote)>::visit_generics(&mut found);
    <(TradeRequest, TradeProposal, TradeSetup)>::visit_generics(&mut found);
    <(TunnelAction, NodeReport, CoinChange, CheckedReceipt)>::visit_generics(&mut found);
    <(Sending, RouteTest)>::visit_generics(&mut found);
    <(PaymentLink, SweepProposal, ClosingProposal, RestoredBackup)>::visit_generics(&mut found);
    <(AssistantAccess, GrantRequest)>::visit_generics(&mut found);
    let declarations: Vec<_> = found.0.into_values().map(|(_, text)| text).collect();
    let text = format!(
        "// Generated from crates/wallet/src/view. Do not edit.\n\n{}",
        declarations.join("\n")
    );

    let path = "../../ui/src/bindings.ts";
    if std::env::var_os("GLOAM_UPDATE").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == text,
        "{path} is stale"
    );
}
