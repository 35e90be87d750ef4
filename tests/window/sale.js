// Mints, Metaplex metadata and a LaunchLab curve, written straight into the practice network.

import assert from "node:assert/strict";

const TOKEN = "TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA";
const METAPLEX = "metaqbxxUerdq28cj1RbAWkYQm3ybzjb6a8bt518x1s";
const LAUNCHLAB = "LanMV9sAd7wArD4vJFi2qDdfnVhFxYSUg6eADduJ3uj";
const WRAPPED_SOL = "So11111111111111111111111111111111111111112";
const CONFIG = "cGfHiC6Kgg3FpFZvgwGcswsCRtp4aBP2fzuXRQPizuN";
const STAKE = "Stake11111111111111111111111111111111111111";
const STAKE_ACCOUNT = "8opHzTAnfzRpPEx21XtnrVTX28YQuCpAjcn1PczScKh";
const SOL = 1_000_000_000n;

// Each mint with the addresses that derive from it.
export const CAT = {
  mint: "94ChbW34Q73W1gny9L6K5fgDFcXkSPSKC9BXdm6xAZDX",
  metadata: "3ChYd8xBST6KP7pvCteRWJ44bNAKMZD5NghUe6djLdyH",
  curve: "DSyBVJCv7GX38runhocMjmBueuq1banZaucgNmLWW6qJ",
};
export const FAKE = {
  mint: "DEoSE3st35h3oMtzyiBfXcarzGgHtm3j21YHvLGyGidM",
  metadata: "2Pu9PFUyj28u6g4Fvdtp2EasnvTcvKUv1fKAjnkt7Wgy",
};

function bytesOf(address) {
  const digits = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
  const number = [...address].reduce((sum, digit) => sum * 58n + BigInt(digits.indexOf(digit)), 0n);
  return Buffer.from(number.toString(16).padStart(64, "0"), "hex");
}

async function call(url, method, ...params) {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  const reply = await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body });
  assert.equal((await reply.json()).error, undefined);
}

function write(url, address, owner, data) {
  return call(url, "surfnet_setAccount", address, { lamports: Number(SOL), owner, data: data.toString("hex") });
}

/** Makes a stake account of 1 SOL for the owner. */
export function stake(url, owner) {
  const data = Buffer.concat([Buffer.alloc(12), bytesOf(owner), bytesOf(owner)], 200);
  return write(url, STAKE_ACCOUNT, STAKE, data);
}

/** Makes a mint of six decimals with this name, and gives the owner 1,500 of it. */
export async function giveToken(url, owner, { mint, metadata }, name, symbol) {
  const text = (value) => Buffer.concat([Buffer.from([Buffer.byteLength(value), 0, 0, 0]), Buffer.from(value)]);
  await write(url, metadata, METAPLEX, Buffer.concat([Buffer.alloc(33, 4), bytesOf(mint), text(name), text(symbol)]));
  const state = Buffer.alloc(82);
  state.set([6, 1], 44);
  await write(url, mint, TOKEN, state);
  await call(url, "surfnet_setTokenAccount", owner, mint, { amount: 1_500_000_000 });
}

/** Changes the owner's account for a token, such as `{ state: "frozen" }`. */
export function editHolding(url, owner, mint, change) {
  return call(url, "surfnet_setTokenAccount", owner, mint, change);
}

/** Puts CAT on a constant-product curve: a virtual billion against 30 SOL, with a target of 80. */
export async function sell(url, { status, sold, raised }) {
  await write(url, CONFIG, LAUNCHLAB, Buffer.from("95089ccaa0fcb0d9000000000000000000", "hex"));
  const data = Buffer.alloc(429);
  data.write("f7ede3f5d7c3de46", "hex");
  data.set([status, 6, 9], 17);
  const amounts = [10n ** 15n, 30n * SOL, sold * 10n ** 6n, raised * SOL, 80n * SOL];
  amounts.forEach((amount, index) => data.writeBigUInt64LE(amount, 37 + 8 * index));
  data.set(bytesOf(CONFIG), 141);
  data.set(bytesOf(CAT.mint), 205);
  data.set(bytesOf(WRAPPED_SOL), 237);
  await write(url, CAT.curve, LAUNCHLAB, data);
}
