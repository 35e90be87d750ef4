import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { startElectrumX } from "./electrumx.js";
import { callNode, fund, mine, networkFile, startNetwork } from "./practice.js";
import { agree, createWalletWithoutBackup } from "./steps.js";
import { newSwap, useCustomNetwork } from "./swapping.js";
import { wrongElectrum, wrongEndpoint } from "./wrong-back-ends.js";

test("a swap completes in each direction, and names the first endpoint and server, which are wrong", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  const { practiceDir, url } = await startNetwork(desktop, "--node-option=-txindex");
  const practice = await readFile(networkFile(practiceDir), "utf8");
  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });
  const [electrum] = await Promise.all([startElectrumX(desktop, practiceDir), createWalletWithoutBackup(app)]);
  const endpoint = await wrongEndpoint(t, url, /^escrow = "(.+)"/m.exec(practice)[1]);
  const server = await wrongElectrum(t, electrum);
  const network = practice
    .replace(/^name = .*\n/m, "")
    .replace(/^rpc_urls = .*/m, `rpc_urls = ["http://${endpoint.host}", "${url}"]`)
    .replace(/^(rpc_url|cookie_file) = .*\n/gm, "")
    .replace(/^electrum = .*/m, `electrum = ["tcp://${server.host}", "${electrum}"]`);

  await useCustomNetwork(app, network);

  await app.goTo("Receive");
  await app.choose("Bitcoin");
  await fund(desktop, practiceDir, await addressLike(app, /^bcrt1/), "0.5", "BTC");
  await app.choose("Public");
  await fund(desktop, practiceDir, await addressLike(app, /^(?!bcrt1)\w{32,44}$/), "10", "SOL");
  await app.goTo("Home");
  await app.holds("public", "SOL", "10");
  await app.holds("public", "BTC", "0.5");

  // The window cannot say when: it does not show a transaction in no block that only one of two servers lists.
  async function mineOnceSent() {
    await app.until("a transaction reaching the node", async () =>
      assert.notDeepEqual(await callNode(practiceDir, "getrawmempool"), []),
    );
    await mine(desktop, practiceDir, 1);
  }

  async function confirmLock(picture) {
    await mineOnceSent();
    await app.sees(server.host, ".doubts");
    await app.picture(picture);
    await mine(desktop, practiceDir, 2);
  }

  async function completes(picture) {
    await app.swapIs("Completed");
    await app.until("both wrong back ends, and no other", async () => {
      const named = (await app.texts(".doubts li")).map((doubt) => /127\.0\.0\.1:\d+/.exec(doubt)?.[0]);
      assert.deepEqual(named.toSorted(), [endpoint.host, server.host].toSorted());
    });
    await app.picture(picture);
  }

  // The buyer of SOL claims an escrow at once, which leaves no time to name an endpoint for hiding it.
  endpoint.lag = 30 * 60;
  await startSwap(app, "BTC for SOL", "0.01");
  await app.sees("Your BTC lock is signed, and is waiting for a block.");
  await confirmLock("swap-doubts");
  await completes("swap-doubts-completed");
  // The maker's claim, which must not be taken for the next swap's lock.
  await mineOnceSent();

  endpoint.lag = 0;
  await startSwap(app, "SOL for BTC", "5");
  await confirmLock("swap-doubt");
  // The escrow stays open until the BTC claim is in a block.
  await app.sees(endpoint.host, ".doubts");
  await mineOnceSent();
  await completes("swap-doubts-settling");
  await app.shows(".lock .tag", ["Claimed", "Claimed"]);

  await app.goTo("Settings");
  await app.sees(server.host, ".callout");
  await app.click("Back end");
  await app.choose("Electrum");
  await app.fill("Chain (optional)", "signet");
  await app.picture("settings-electrum");
});

function addressLike(app, pattern) {
  return app.until("the address", async () => {
    const [address] = await app.texts(".address");
    assert.match(address, pattern);
    return address;
  });
}

async function startSwap(app, direction, amount) {
  await newSwap(app, "With a maker");
  await app.choose(direction);
  await app.fill("You give", amount);
  await app.click("Review");
  await app.reaches("Review swap");
  assert.equal((await app.facts())["Back ends"], undefined);
  await agree(app);
  await app.click("Start swap");
}
