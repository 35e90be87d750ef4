import assert from "node:assert/strict";
import { test } from "node:test";

import { minus } from "./amounts.js";
import { App } from "./app.js";
import { CliWallet } from "./cli.js";
import { Desktop } from "./desktop.js";
import { fund, mine, startNetwork } from "./practice.js";
import { confirm, createWalletWithoutBackup, newWallet, takeFunds } from "./steps.js";

test("BTC is received, sent and bumped, and the node's tools see it", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  const { practiceDir } = await startNetwork(desktop);
  const payee = await CliWallet.create(desktop, "payee", practiceDir);
  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });
  await createWalletWithoutBackup(app);

  await app.goTo("Receive");
  await app.choose("Bitcoin");
  await app.sees("bcrt1", ".address");
  await app.picture("receive-bitcoin");
  const [address] = await app.texts(".address");
  await fund(desktop, practiceDir, address, "0.5", "BTC");
  await mine(desktop, practiceDir, 1);
  await app.until("a new address", async () => assert.notDeepEqual(await app.texts(".address"), [address]));
  await app.goTo("Home");
  await app.holds("public", "BTC", "0.5");
  assert.deepEqual((await app.balances()).shielded, ["0 SOL", "0 USDC"]);

  await app.goTo("Send");
  await app.fill("Recipient’s address", payee.bitcoin);
  await app.sees("Bitcoin payment");
  assert.equal((await app.field("Asset")).value, "BTC");
  await app.fill("Amount", "0.125");
  await app.choose("Custom");
  await app.fill("Fee rate", "fast");
  await app.click("Review");
  await app.refuses("Fee rate");
  await app.fill("Fee rate", "2");
  await app.picture("send-bitcoin");
  await app.click("Review");
  await app.reaches("Review Bitcoin payment", "review-bitcoin");
  await app.shows(".address", [payee.bitcoin]);
  const [fee] = await app.texts(".sum:not(.total) .amount");
  await confirm(app, "Send bitcoin", "Sent bitcoin");

  await app.goTo("Activity");
  await app.openEntry("Bitcoin payment");
  await app.picture("activity-bitcoin");
  await app.click("Bump fee");
  await app.reaches("Bump fee", "bump");
  await app.click("Review");
  await app.reaches("Review fee bump", "review-bump");
  await confirm(app, "Bump fee", "Fee bumped");

  await app.goTo("Settings");
  await app.click("Watch an address");
  await app.fill("Bitcoin address", payee.bitcoin);
  await app.click("Watch");
  await app.sees("0.125 BTC is in the mempool", ".log");
  await mine(desktop, practiceDir, 1);
  await app.sees("0.125 BTC has 1 confirmation", ".log");
  await app.click("Node and tunnel");
  await app.sees("regtest", ".fact");
  await app.click("Call the node");
  await app.fill("Method", "getblockchaininfo");
  await app.click("Call");
  await app.sees('"chain": "regtest"', ".node-result");
  await app.picture("settings-node");

  await payee.holds("public", "0.125", "BTC");
  await app.goTo("Activity");
  await app.openEntry("Sent bitcoin");
  assert.deepEqual(
    (await app.entries()).map(({ title, amount }) => [title, amount]),
    [
      ["Sent bitcoin", "−0.125 BTC"],
      ["Received bitcoin", "+0.5 BTC"],
    ],
  );
  const [paid] = await app.texts(".entry[open] .facts .amount");
  assert.ok(Number.parseFloat(paid) > Number.parseFloat(fee));
  await app.goTo("Home");
  await app.holds("public", "BTC", minus("0.5", "0.125", paid));
});

test("a BTC payment is cancelled before it confirms, and only a fee is lost", async (t) => {
  const { desktop, app } = await newWallet(t, { network: [] });
  const payee = await CliWallet.create(desktop, "payee", app.practiceDir);
  await takeFunds(app, "BTC");
  await app.goTo("Send");
  await app.fill("Recipient’s address", payee.bitcoin);
  await app.sees("Bitcoin payment");
  await app.fill("Amount", "0.125");
  await app.click("Review");
  await confirm(app, "Send bitcoin", "Sent bitcoin");

  await app.goTo("Activity");
  await app.openEntry("Bitcoin payment");
  await app.click("Cancel payment");
  await app.reaches("Cancel payment", "cancel");
  await app.click("Review");
  await app.reaches("Review cancellation", "review-cancel");
  await app.sees("Your own Bitcoin address", ".fact");
  const [fee] = await app.texts(".total .amount");
  await app.click("Cancel payment");
  await app.reaches("Cancellation sent", "result-cancel");
  await app.click("See activity");

  const lists = (cancellation, payment) =>
    app.until("the payment and its cancellation", async () =>
      assert.deepEqual(
        Object.fromEntries((await app.entries()).map(({ title, amount, status }) => [title, [amount, status]])),
        {
          "Cancellation of a payment": [`−${fee}`, cancellation],
          "Bitcoin payment": payment,
          "Received bitcoin": ["+0.5 BTC", "Confirmed"],
        },
      ),
    );
  await lists("Pending", ["−0.125 BTC", "Pending"]);
  await app.openEntry("Bitcoin payment");
  await app.picture("activity-cancelling");
  await mine(desktop, app.practiceDir, 1);
  await lists("Confirmed", ["0.125 BTC", "Cancelled"]);
  await app.openEntry("Cancellation of a payment");
  await app.picture("activity-cancelled");
  await app.goTo("Home");
  await app.holds("public", "BTC", minus("0.5", fee));
  await payee.holds("public", "0", "BTC");
});
