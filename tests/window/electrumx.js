import assert from "node:assert/strict";
import { mkdir } from "node:fs/promises";

import { freePort } from "./port.js";
import { answers, bitcoinNode, callNode } from "./practice.js";
import { eventually } from "./wait.js";

/** Starts a real ElectrumX, with its default cost limits. The network needs `--node-option=-txindex`. */
export async function startElectrumX(desktop, practiceDir) {
  assert.ok(process.env.GLOAM_ELECTRUMX, "GLOAM_ELECTRUMX must name ElectrumX's program");
  const node = await bitcoinNode(practiceDir);
  // The sandbox runs Litecoin's node where Bitcoin's is not installed.
  const { subversion } = await callNode(practiceDir, "getnetworkinfo");
  const url = `tcp://127.0.0.1:${await freePort()}`;
  await mkdir(desktop.path("electrumx"));
  const server = await desktop.spawn(process.env.GLOAM_ELECTRUMX, [], {
    env: {
      COIN: subversion.includes("Satoshi") ? "Bitcoin" : "Litecoin",
      DAEMON_URL: node.url.replace("://", `://${node.login}@`),
      DB_DIRECTORY: desktop.path("electrumx"),
      SERVICES: url,
      NET: "regtest",
      DB_ENGINE: "leveldb",
      PEER_DISCOVERY: "off",
      ALLOW_ROOT: "1",
      DAEMON_POLL_INTERVAL_BLOCKS: "200",
      DAEMON_POLL_INTERVAL_MEMPOOL: "200",
    },
  });
  await eventually(async () => assert.ok(await answers(url), `ElectrumX does not listen: ${server.log}`));
  return url;
}
