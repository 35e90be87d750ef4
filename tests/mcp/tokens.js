// Tokens written straight into the sandbox, as an airdrop would leave them.

import { randomBytes } from "node:crypto";

import { rpc } from "./endpoint.js";

export const TOKEN = "TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA";
export const TOKEN_2022 = "TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb";

const DIGITS = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
const METADATA_EXTENSION = 19;

/** For bytes that do not start with a zero. */
export function base58(bytes) {
  let text = "";
  for (let rest = BigInt(`0x${bytes.toString("hex")}`); rest > 0n; rest /= 58n) text = DIGITS[rest % 58n] + text;
  return text;
}

/** Makes a mint of two decimals, gives the owner 12.5 of it and returns its address. A name needs Token-2022. */
export async function airdrop(url, owner, program, name) {
  const key = Buffer.concat([Buffer.from([1]), randomBytes(31)]);
  const mint = base58(key);
  const base = Buffer.alloc(82);
  base.set([2, 1], 44);
  const data = name ? Buffer.concat([base, Buffer.alloc(83), Buffer.from([1]), metadata(key, name)]) : base;
  await rpc(url, "surfnet_setAccount", mint, { lamports: 10_000_000, owner: program, data: data.toString("hex") });
  await rpc(url, "surfnet_setTokenAccount", owner, mint, { amount: 1250 }, program);
  return mint;
}

function metadata(mint, name) {
  const text = (value) => Buffer.concat([Buffer.from([Buffer.byteLength(value), 0, 0, 0]), Buffer.from(value)]);
  const value = Buffer.concat([Buffer.alloc(32), mint, text(name), text("GIFT"), text(""), Buffer.alloc(4)]);
  return Buffer.concat([Buffer.from([METADATA_EXTENSION, 0, value.length, 0]), value]);
}
