import assert from "node:assert/strict";
import { cp, mkdir, readFile } from "node:fs/promises";
import { connect } from "node:net";
import { join } from "node:path";

import { binary } from "./desktop.js";
import { eventually } from "./wait.js";

export function networkFile(practiceDir) {
  return join(practiceDir, "network.toml");
}

/** The RPC endpoint of the practice network in this folder, once it is up. */
export function rpcUrl(practiceDir) {
  return eventually(async () => {
    const text = await readFile(networkFile(practiceDir), "utf8");
    const url = /rpc_urls\s*=\s*\[\s*"(http:\/\/(?:127\.0\.0\.1|localhost):[^"]+)"/.exec(text)?.[1];
    assert.ok(url, `no loopback endpoint in:\n${text}`);
    return url;
  });
}

/** Where a practice network's Bitcoin node keeps its blocks. */
export function blocksDir(practiceDir) {
  return join(practiceDir, "bitcoin", "regtest");
}

/** Spares a new practice network the mining of its first blocks, if `run.js` has mined them for the whole run. */
export async function copyFirstBlocks(practiceDir) {
  const mined = process.env.GLOAM_FIRST_BLOCKS;
  if (!mined) return;
  await mkdir(blocksDir(practiceDir), { recursive: true, mode: 0o700 });
  await cp(mined, blocksDir(practiceDir), { recursive: true });
}

/** Starts a practice network of the test's own. Unlike the app's, it mines only when told to. */
export async function startNetwork(desktop, ...options) {
  const practiceDir = desktop.path("chain");
  if (!options.includes("--no-bitcoin")) await copyFirstBlocks(practiceDir);
  const sandbox = await desktop.spawn(binary("gloam-sandbox"), ["run", "--dir", practiceDir, ...options]);
  return { practiceDir, url: await rpcUrl(practiceDir), sandbox };
}

export function mine(desktop, practiceDir, blocks) {
  return desktop.run(binary("gloam-sandbox"), ["mine", "--dir", practiceDir, String(blocks)]);
}

/** The Bitcoin node's RPC URL, and its `user:password`. */
export async function bitcoinNode(practiceDir) {
  const text = await readFile(networkFile(practiceDir), "utf8");
  const [, url] = /^rpc_url = "(http:\/\/127\.0\.0\.1:\d+)"/m.exec(text);
  return { url, login: await readFile(/^cookie_file = "(.+)"/m.exec(text)[1], "utf8") };
}

export async function callNode(practiceDir, method) {
  const { url, login } = await bitcoinNode(practiceDir);
  const body = JSON.stringify({ id: 0, method, params: [] });
  const reply = await fetch(url, { method: "POST", headers: { authorization: `Basic ${btoa(login)}` }, body });
  return (await reply.json()).result;
}

export function fund(desktop, practiceDir, address, amount, asset) {
  return desktop.run(binary("gloam-sandbox"), ["fund", "--dir", practiceDir, address, amount, asset]);
}

export function answers(url) {
  const { hostname, port } = new URL(url);
  return new Promise((resolve) => {
    const socket = connect(Number(port), hostname, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on("error", () => resolve(false));
  });
}
