//! Every kind of route, as data. The figures are from the vendors' documents, and a route's
//! settings can override those that change: the tips, their accounts and the rate.

use std::time::Duration;

use solana_sdk::pubkey::Pubkey;

use super::tip_accounts;

pub struct Vendor {
    pub kind: &'static str,
    pub name: &'static str,
    /// The first that suits the URL is the default.
    pub modes: &'static [Mode],
    pub needs_key: bool,
    /// The least tip that the vendor takes, in lamports.
    pub least_tip: u64,
    pub tip_accounts: &'static [Pubkey],
    /// Whether the vendor publishes what tips have landed lately.
    pub has_tip_floor: bool,
    /// Naming this account asks it to let nothing run ahead of the transaction.
    pub dont_front: Option<Pubkey>,
    /// Transactions a second on the lowest plan, where that is published.
    pub per_second: Option<f64>,
    pub obeys_shield: bool,
    pub(super) tip_floor: Option<TipFloor>,
    /// Whether its least tip is for bundles alone.
    pub(super) takes_untipped: bool,
    pub(super) auth: Auth,
    pub(super) probe: Probe,
    /// How often an HTTP connection is probed to keep it open.
    pub(super) keep_alive: Option<Duration>,
    /// JSON-RPC errors, and the codes that a QUIC connection is closed with.
    pub(super) codes: &'static [(i64, Meaning)],
}

/// Where a vendor publishes what tips have landed lately.
pub(super) struct TipFloor {
    /// For a route under this domain it is at `host`, and for any other at the route's own.
    pub domain: &'static str,
    pub host: &'static str,
    pub path: &'static str,
}

/// One of a vendor's ways to take a transaction.
pub struct Mode {
    pub name: &'static str,
    pub wire: Wire,
    /// The mode's least tip in lamports, if it is not the vendor's usual one.
    pub least_tip: Option<u64>,
}

#[derive(Clone, Copy)]
pub enum Wire {
    /// A POST to this path.
    Http(&'static str, Body),
    Quic(&'static Quic),
    /// Straight to the next leaders.
    Tpu,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Body {
    /// The standard `sendTransaction`.
    Rpc,
    /// `sendBundle`, with the transaction alone in it, so that it costs nothing if it would fail.
    Bundle {
        names_encoding: bool,
    },
    /// `sendTransactionBatch` of up to this many, answered with the signatures that were taken.
    RpcBatch(usize),
    /// `{"transaction": BASE64}`
    Json,
    /// `{"transaction": {"content": BASE64}}`
    JsonContent,
    Base64,
    Bytes,
    /// Up to this many, each after its length in two big-endian bytes.
    Frames(usize),
}

pub struct Quic {
    pub alpn: &'static [u8],
    /// The name that a self-signed server goes by. Its certificate can only be checked by a pin.
    pub self_signed_as: Option<&'static str>,
    pub handshake: Handshake,
    pub keep_alive: Duration,
    pub idle: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Handshake {
    /// The key goes on a two-way stream and is answered with a zero. Transactions get no answer.
    Answered,
    /// The key goes on a one-way stream, and a wrong one closes the connection. Each transaction
    /// is answered with its signature, or with `ERR:` and a reason.
    Silent,
}

#[derive(Clone, Copy)]
pub(super) enum Auth {
    None,
    Query(&'static str),
    Header(&'static str),
}

/// A request that costs nothing.
#[derive(Clone, Copy)]
pub(super) enum Probe {
    Get {
        path: &'static str,
        checks_key: bool,
    },
    /// A JSON-RPC method, at a path.
    Call(&'static str, &'static str),
    /// The vendor documents none, so any answer will do.
    Knock,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Key,
    RateLimited,
    Refused(&'static str),
}

const fn http(name: &'static str, path: &'static str, body: Body) -> Mode {
    Mode {
        name,
        wire: Wire::Http(path, body),
        least_tip: None,
    }
}

const fn quic(quic: &'static Quic) -> Mode {
    Mode {
        name: "quic",
        wire: Wire::Quic(quic),
        least_tip: None,
    }
}

const fn seconds(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

/// What most relays have in common.
const RELAY: Vendor = Vendor {
    kind: "",
    name: "",
    modes: &[],
    needs_key: true,
    least_tip: 1_000_000,
    tip_accounts: &[],
    has_tip_floor: false,
    tip_floor: None,
    takes_untipped: false,
    dont_front: None,
    per_second: None,
    obeys_shield: false,
    auth: Auth::Query("api-key"),
    probe: Probe::Knock,
    keep_alive: None,
    codes: &[],
};

const SHIELD: Vendor = Vendor {
    needs_key: false,
    least_tip: 0,
    obeys_shield: true,
    auth: Auth::None,
    ..RELAY
};

pub static VENDORS: &[Vendor] = &[
    Vendor {
        kind: "jito",
        name: "Jito",
        modes: &[
            http("transaction", "/api/v1/transactions", Body::Rpc),
            http(
                "bundle",
                "/api/v1/bundles",
                Body::Bundle {
                    names_encoding: true,
                },
            ),
        ],
        needs_key: false,
        least_tip: 1_000,
        tip_accounts: tip_accounts::JITO,
        has_tip_floor: true,
        tip_floor: Some(TipFloor {
            domain: ".jito.wtf",
            host: "https://bundles.jito.wtf",
            path: "/api/v1/bundles/tip_floor",
        }),
        takes_untipped: true,
        dont_front: Some(Pubkey::from_str_const(
            "jitodontfront111111111111111111111111111111",
        )),
        per_second: Some(1.0),
        auth: Auth::Header("x-jito-auth"),
        probe: Probe::Call("getTipAccounts", "/api/v1/getTipAccounts"),
        ..RELAY
    },
    Vendor {
        kind: "helius",
        name: "Helius Sender",
        modes: &[
            http("json_rpc", "/fast", Body::Rpc),
            Mode {
                least_tip: Some(5_000),
                ..http("swqos_only", "/fast?swqos_only=true", Body::Rpc)
            },
        ],
        needs_key: false,
        tip_accounts: tip_accounts::HELIUS,
        per_second: Some(3.0),
        probe: Probe::Get {
            path: "/ping",
            checks_key: false,
        },
        keep_alive: Some(seconds(30)),
        ..RELAY
    },
    Vendor {
        kind: "nozomi",
        name: "Nozomi",
        modes: &[
            http("json_rpc", "/", Body::Rpc),
            http("v2", "/api/sendTransaction2", Body::Base64),
            http("batch", "/api/sendBatch", Body::Frames(16)),
        ],
        tip_accounts: tip_accounts::NOZOMI,
        auth: Auth::Query("c"),
        probe: Probe::Get {
            path: "/ping",
            checks_key: false,
        },
        keep_alive: Some(seconds(60)),
        ..RELAY
    },
    Vendor {
        kind: "lightbridge",
        name: "LightBridge",
        modes: &[
            http("json", "/send", Body::Json),
            http("binary", "/send-bin", Body::Bytes),
            http("batch", "/sendBatch", Body::Frames(16)),
        ],
        tip_accounts: tip_accounts::LIGHTBRIDGE,
        per_second: Some(5.0),
        probe: Probe::Get {
            path: "/ping",
            checks_key: true,
        },
        keep_alive: Some(seconds(30)),
        ..RELAY
    },
    Vendor {
        kind: "aura",
        name: "Aura",
        modes: &[
            http("json_rpc", "/aura", Body::Rpc),
            http("binary", "/aura", Body::Bytes),
            http(
                "bundle",
                "/aura",
                Body::Bundle {
                    names_encoding: false,
                },
            ),
            http("batch", "/aura", Body::RpcBatch(10)),
            quic(&Quic {
                alpn: b"solana-tpu",
                self_signed_as: Some("localhost"),
                handshake: Handshake::Silent,
                keep_alive: seconds(10),
                idle: seconds(30),
            }),
        ],
        tip_accounts: tip_accounts::AURA,
        dont_front: Some(Pubkey::from_str_const(
            "auradontfront111111111111111111111111111123",
        )),
        probe: Probe::Call("getHealth", "/aura"),
        keep_alive: Some(seconds(30)),
        codes: &[
            (-32001, Meaning::Key),
            (-32002, Meaning::Key),
            (-32003, Meaning::RateLimited),
            (-32004, Meaning::Refused("it has no tip")),
            (-32005, Meaning::Refused("the tip is too low")),
        ],
        ..RELAY
    },
    Vendor {
        kind: "nextblock",
        name: "NextBlock",
        modes: &[
            quic(&Quic {
                alpn: b"nb-tx/1",
                self_signed_as: None,
                handshake: Handshake::Answered,
                keep_alive: seconds(15),
                idle: seconds(60),
            }),
            http("json", "/api/v2/submit", Body::JsonContent),
        ],
        auth: Auth::Header("authorization"),
        probe: Probe::Get {
            path: "/api/v2/tipfloor",
            checks_key: true,
        },
        ..RELAY
    },
    Vendor {
        kind: "moonland",
        name: "Moon Land",
        modes: &[quic(&Quic {
            alpn: b"moonland/1",
            self_signed_as: Some("moonland"),
            handshake: Handshake::Answered,
            keep_alive: seconds(5),
            idle: seconds(30),
        })],
        tip_accounts: tip_accounts::MOONLAND,
        codes: &[
            (1, Meaning::Key),
            (2, Meaning::Refused("the key came too late")),
            (3, Meaning::Refused("its protocol was broken")),
        ],
        ..RELAY
    },
    Vendor {
        kind: "astralane",
        name: "Astralane",
        modes: &[http("json_rpc", "/iris", Body::Rpc)],
        has_tip_floor: true,
        tip_floor: Some(TipFloor {
            domain: ".astralane.io",
            host: "https://tips.astralane.io",
            path: "/tip_floor",
        }),
        per_second: Some(5.0),
        ..RELAY
    },
    Vendor {
        kind: "blockrazor",
        name: "BlockRazor",
        modes: &[http("json", "/sendTransaction", Body::Json)],
        tip_accounts: tip_accounts::BLOCKRAZOR,
        per_second: Some(1.0),
        auth: Auth::Header("apikey"),
        probe: Probe::Get {
            path: "/health",
            checks_key: true,
        },
        keep_alive: Some(seconds(30)),
        ..RELAY
    },
    Vendor {
        kind: "zeroslot",
        name: "0slot",
        modes: &[
            http("json_rpc", "/", Body::Rpc),
            http("binary", "/txb", Body::Bytes),
        ],
        per_second: Some(5.0),
        probe: Probe::Call("getHealth", "/"),
        keep_alive: Some(seconds(30)),
        ..RELAY
    },
    Vendor {
        kind: "bloxroute",
        name: "bloXroute",
        modes: &[http("json", "/api/v2/submit", Body::JsonContent)],
        auth: Auth::Header("authorization"),
        ..RELAY
    },
    Vendor {
        kind: "shield_rpc",
        name: "RPC with Shield",
        modes: &[http("json_rpc", "", Body::Rpc)],
        probe: Probe::Call("getHealth", ""),
        ..SHIELD
    },
    Vendor {
        kind: "tpu",
        name: "Straight to leaders",
        modes: &[Mode {
            name: "quic",
            wire: Wire::Tpu,
            least_tip: None,
        }],
        ..SHIELD
    },
];

impl Vendor {
    pub fn named(kind: &str) -> Option<&'static Self> {
        VENDORS
            .iter()
            .find(|vendor| vendor.kind.eq_ignore_ascii_case(kind.trim()))
    }

    pub fn takes_key(&self) -> bool {
        !matches!(self.auth, Auth::None)
    }
}
