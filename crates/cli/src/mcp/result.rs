//! A wallet's answer as a tool's result. An error says how to correct the call.

use gloam_wallet::assistant::{inert, untrusted};
use gloam_wallet::view::Problem;
use rmcp::model::CallToolResult;
use serde_json::{Value, json};

pub fn of_reading(answer: Result<Value, Problem>) -> CallToolResult {
    match answer {
        Ok(reply) => CallToolResult::structured(reply),
        Err(problem) => {
            let error = error(&problem.code, &problem.message);
            CallToolResult::structured_error(json!({ "error": error }))
        }
    }
}

/// A payment that did not land is an error. One whose outcome is unknown is not.
pub fn of_payment(answer: Result<Value, Problem>) -> CallToolResult {
    match answer {
        Ok(mut reply) if matches!(reply["status"].as_str(), Some("failed" | "expired")) => {
            let code = reply["code"].as_str().or(reply["status"].as_str());
            let message = reply["message"].as_str();
            reply["error"] = error(code.unwrap_or_default(), message.unwrap_or_default());
            reply["message"] = reply["error"]["message"].clone();
            CallToolResult::structured_error(reply)
        }
        answer => of_reading(answer),
    }
}

fn error(code: &str, message: &str) -> Value {
    match code {
        // Its message quotes the relayers, who could write anything.
        "no_relayer" => json!({
            "code": code, "message": "No relayer took this payment, so it was not made.", "detail": untrusted(message), "fix": fix(code),
        }),
        _ => json!({ "code": code, "message": inert(message), "fix": fix(code) }),
    }
}

/// The wallet's messages are written for its user. These say what the assistant can do.
fn fix(code: &str) -> &'static str {
    match code {
        "read_only" | "asset_not_allowed" | "recipient_not_allowed" => {
            "No tool can change this. Ask the user to allow it in Gloam's Settings, under Assistants, or with `gloam assistant grant`."
        }
        "over_payment_limit" | "over_daily_limit" => {
            "Pay less, leaving room for fees, or ask the user to raise the limit or to pay in Gloam. Do not split a payment to get round a limit."
        }
        "not_running" | "locked" | "assistants_off" => {
            "Ask the user to open and unlock Gloam with assistants turned on in its Settings, or to run `gloam assistant serve`. Then repeat the call."
        }
        "own_network" => "Ask the user to change this server's configuration.",
        "bad_amount" => "Give `amount` as a decimal string in whole units, such as \"1.5\".",
        "bad_asset" => "Give `asset` as SOL, or as a symbol or mint that gloam_balance lists.",
        "bad_address" | "off_curve_address" => {
            "Check the address with the user, and give all of it. gloam_transfer takes a shielded or a Solana address, and other tools only a Solana one."
        }
        "bad_signature" | "not_found" => {
            "Check the signature and the network with the user. A new transaction can take a few seconds to appear."
        }
        "no_default" => "Give the address or the signature.",
        "bad_memo" => "Keep `memo` to 128 bytes of plain text, or leave it out.",
        "bad_idempotency_key" => "Give each payment a short `idempotency_key` of its own.",
        "insufficient_funds" | "below_minimum" => {
            "Change the amount, or move funds first: gloam_deposit fills the shielded balance from the public one, and gloam_withdraw does the reverse."
        }
        "no_relayer" => {
            "Repeat the call later. Add `via`: \"self\" only if the user accepts what that makes public."
        }
        "repeat_payment" => {
            "Check gloam_history, and tell the user what became of the earlier payment. Once it has ended, repeat this call only if they want a second one."
        }
        "busy" | "interrupted" | "offline" | "expired" | "failed" | "stale_proposal"
        | "store_unavailable" => {
            "Wait a little, then repeat the call unchanged. A repeat never pays twice."
        }
        _ => "Do as the message says if a change of arguments can, and otherwise tell the user.",
    }
}
