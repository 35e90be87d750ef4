import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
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

/** Starts a practice network of the test's own. Unlike the app's, it mines only when told to. */
export async function startNetwork(desktop, ...options) {
  const practiceDir = desktop.path("chain");
  await desktop.spawn(binary("gloam-sandbox"), ["run", "--dir", practiceDir, ...options]);
  return { practiceDir, url: await rpcUrl(practiceDir) };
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
