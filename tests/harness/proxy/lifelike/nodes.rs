//! Nodes that are behind the sandbox, or have dropped its older history.
//!
//! The sandbox keeps no old state. So a node that is behind repeats a reply from the slots that it
//! has yet to see, if the same question was asked then, and otherwise gives today's under its own slot.

use std::collections::{HashMap, VecDeque};
use std::ops::RangeInclusive;
use std::sync::Mutex;

use serde_json::{Value, json};

use crate::proxy::{answer, forward, refusal};

const MAX_REMEMBERED: usize = 16;

pub struct Nodes {
    upstream: String,
    kept_slots: Option<u64>,
    /// The last results that named their slot, oldest first, by method and parameters.
    remembered: Mutex<HashMap<String, VecDeque<Value>>>,
}

impl Nodes {
    pub fn new(upstream: &str, kept_slots: Option<u64>) -> Self {
        Self {
            upstream: upstream.into(),
            kept_slots,
            remembered: Mutex::default(),
        }
    }

    /// The reply of a node that is `lag` slots behind.
    pub async fn answer(&self, lag: u64, call: &Value) -> Value {
        let mut call = call.clone();
        // It is applied here as Agave does. Surfpool ignores it for some methods, and takes it for
        // a filter on `getSignaturesForAddress`.
        let least_slot = config_of(&mut call)
            .and_then(|config| config.as_object_mut()?.remove("minContextSlot")?.as_u64());
        if lag == 0 && least_slot.is_none() && self.kept_slots.is_none() {
            return self.ask(&call).await;
        }
        let commitment = match config_of(&mut call).map(|config| config["commitment"].clone()) {
            Some(named @ Value::String(_)) => named,
            _ if call["method"] == "getSignatureStatuses" => "processed".into(),
            _ => "finalized".into(),
        };
        let slot = self.slot(commitment).await.saturating_sub(lag);
        if least_slot.is_some_and(|least| least > slot) {
            let mut reply = refusal(&call, -32016, "Minimum context slot has not been reached");
            reply["error"]["data"] = json!({"contextSlot": slot});
            return reply;
        }
        if let Some(result) = self.recall(&call, slot).filter(|_| lag > 0) {
            return answer(&call, result);
        }
        let oldest = self.kept_slots.map_or(0, |kept| slot.saturating_sub(kept));
        let newest = if lag == 0 { u64::MAX } else { slot };
        let mut reply = self.ask(&call).await;
        if let Some(result) = reply.get_mut("result") {
            let method = call["method"].as_str().unwrap_or_default();
            keep_history(method, result, oldest..=newest);
            set_back(method, result, lag);
        }
        reply
    }

    async fn slot(&self, commitment: Value) -> u64 {
        let params = json!([{"commitment": commitment}]);
        let call = json!({"jsonrpc": "2.0", "id": 1, "method": "getSlot", "params": params});
        let reply = forward(&self.upstream, &call).await;
        reply["result"].as_u64().unwrap()
    }

    async fn ask(&self, call: &Value) -> Value {
        let reply = forward(&self.upstream, call).await;
        let is_state = call["method"] != "getSignatureStatuses";
        if is_state && slot_of(&reply["result"]).is_some() {
            let mut remembered = self.remembered.lock().unwrap();
            let results = remembered.entry(question(call)).or_default();
            results.push_back(reply["result"].clone());
            if results.len() > MAX_REMEMBERED {
                results.pop_front();
            }
        }
        reply
    }

    /// The oldest result of the same question from `slot` on.
    fn recall(&self, call: &Value, slot: u64) -> Option<Value> {
        let remembered = self.remembered.lock().unwrap();
        let mut results = remembered.get(&question(call))?.iter();
        results
            .find(|result| slot_of(result) >= Some(slot))
            .cloned()
    }
}

fn question(call: &Value) -> String {
    format!("{} {}", call["method"], call["params"])
}

fn config_of(call: &mut Value) -> Option<&mut Value> {
    let last = call.get_mut("params")?.as_array_mut()?.last_mut()?;
    last.is_object().then_some(last)
}

fn slot_of(result: &Value) -> Option<u64> {
    result["context"]["slot"].as_u64()
}

/// Leaves out the transactions from outside `slots`.
fn keep_history(method: &str, result: &mut Value, slots: RangeInclusive<u64>) {
    let is_kept = |found: &Value| found["slot"].as_u64().is_some_and(|at| slots.contains(&at));
    match method {
        "getFirstAvailableBlock" => *result = json!(result.as_u64().max(Some(*slots.start()))),
        "getTransaction" if !is_kept(result) => *result = Value::Null,
        "getSignaturesForAddress" => result.as_array_mut().unwrap().retain(is_kept),
        "getSignatureStatuses" => {
            let statuses = result["value"].as_array_mut().unwrap().iter_mut();
            for status in statuses.filter(|status| !is_kept(status)) {
                *status = Value::Null;
            }
        }
        _ => {}
    }
}

/// Takes `lag` off whatever says how far along the node is.
fn set_back(method: &str, result: &mut Value, lag: u64) {
    let places: &[&str] = match method {
        "getSlot" | "getBlockHeight" => &[""],
        "getEpochInfo" => &["/absoluteSlot", "/blockHeight"],
        _ => &["/context/slot"],
    };
    for place in places {
        if let Some(number) = result.pointer_mut(place) {
            *number = number.as_u64().unwrap().saturating_sub(lag).into();
        }
    }
}
