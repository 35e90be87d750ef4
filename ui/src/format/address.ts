import type { Side } from "../bindings";

const SOLANA = /^[1-9A-HJ-NP-Za-km-z]{32,44}$/;
const SHIELDED = /^gloam(test|practice)?1/i;
const SEGWIT = /^(bc|tb|bcrt)1[02-9ac-hj-np-z]{39,}$/;

function bare(typed: string): string {
  return typed
    .replace(/\s/g, "")
    .replace(/^[a-z]+:(\/\/)?/i, "")
    .replace(/\?.*/, "");
}

/** Whether text looks like a SegWit address. Older Bitcoin addresses are left out: they can be taken for Solana's. */
export function isSegwitAddress(typed: string): boolean {
  return SEGWIT.test(bare(typed).toLowerCase());
}

/** Which balance a payment to this text would leave. Only a hint: the wallet does the parsing. */
export function sideOfAddress(typed: string): Side | null {
  const address = bare(typed);
  if (SHIELDED.test(address)) return "shielded";
  return SOLANA.test(address) ? "public" : null;
}

/** Whether an asset is named by its mint, as it is when the network's settings have no symbol for it. */
export function isUnknownToken(asset: string): boolean {
  return SOLANA.test(asset);
}

export function assetName(asset: string): string {
  return isUnknownToken(asset) ? shorten(asset) : asset;
}

/** An address in groups of four. A shielded address's prefix stays whole, so that it can be read. */
export function addressGroups(address: string): string[] {
  const prefix = SHIELDED.exec(address)?.[0] ?? "";
  return [prefix, ...(address.slice(prefix.length).match(/.{1,4}/g) ?? [])].filter(Boolean);
}

/** An address cut short, for lists only. Wherever the user decides something, the address is shown in full. */
export function shorten(address: string): string {
  const prefix = SHIELDED.exec(address)?.[0].length ?? 0;
  return `${address.slice(0, prefix + 4)}…${address.slice(-4)}`;
}
