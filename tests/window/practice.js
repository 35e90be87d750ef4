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
