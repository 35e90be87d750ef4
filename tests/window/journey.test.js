import assert from "node:assert/strict";
import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";

import { minus } from "./amounts.js";
import { App } from "./app.js";
import { CliWallet } from "./cli.js";
import { Desktop } from "./desktop.js";
import { answerPhraseCheck, confirm, createWallet, fillNewPassword, openWallet, PASSWORD, unlock } from "./steps.js";

const MEMO = '<img src=x onerror="alert(1)"><b>Rent</b> &amp; tea';

const PAYMENTS = [
  { title: "Withdrawal", amount: "−0.5 SOL", memo: null, status: "Confirmed" },
  { title: "Sent privately", amount: "−1.25 SOL", memo: MEMO, status: "Confirmed" },
  { title: "Deposit", amount: "250 USDC", memo: null, status: "Confirmed" },
  { title: "Deposit", amount: "4 SOL", memo: null, status: "Confirmed" },
];

test("the journey, with the seed in a Secret Service", async (t) => {
  const desktop = await Desktop.start(t, { keyring: true });
  assert.equal(await desktop.secrets(), 0);
  await journey(desktop, async (app, seedFile) => {
    await app.sees("Your seed is in the system keyring");
    const seed = JSON.parse(await readFile(seedFile, "utf8"));
    assert.ok("keyring" in seed);
    assert.ok(!("sealed" in seed));
    assert.ok((await desktop.secrets()) > 0);
  });
});

test("the journey, with no keyring", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  await journey(desktop, async (app, seedFile) => {
    await app.sees("No system keyring was used");
    await app.sees("password-encrypted file");
    assert.ok("sealed" in JSON.parse(await readFile(seedFile, "utf8")));
    assert.equal((await stat(seedFile)).mode & 0o777, 0o600);
  });
});

/** `checkSeed` is called on each screen that has to say where the seed is kept. */
async function journey(desktop, checkSeed) {
  const dataDir = desktop.path("first");
  let app = await App.open(desktop, { dataDir });

  const words = await createWallet(app);
  assert.equal(words.length, 24);
  await app.click("I have written it down");
  await answerPhraseCheck(app, (position) => words[position - 1]);
  await app.reaches("Your wallet is ready", "ready");
  await checkSeed(app, join(dataDir, "seed.json"));
  await openWallet(app);
  await app.sees("Up to date", ".status-line");
  await app.sees("one-party setup");
  await app.picture("home-empty");

  await app.click("Get SOL");
  await app.hasBalance("public", ["10 SOL", "0 USDC", "0 BTC"]);
  await app.click("Get USDC");
  await app.hasBalance("public", ["10 SOL", "1000 USDC", "0 BTC"]);

  await deposit(app, "4", "SOL");
  await deposit(app, "250", "USDC");
  await app.hasBalance("shielded", ["4 SOL", "250 USDC"]);
  const sent = await payPrivately(app, await CliWallet.create(desktop, "payee", app.practiceDir));
  await app.hasBalance("shielded", [`${minus("4", sent)} SOL`, "250 USDC"]);
  const withdrawn = await withdraw(app, await CliWallet.create(desktop, "fresh", app.practiceDir));
  await app.hasBalance("shielded", [`${minus("4", sent, withdrawn)} SOL`, "250 USDC"]);

  const before = await lookAround(app);
  assert.deepEqual(before.entries.slice(0, PAYMENTS.length), PAYMENTS);
  assert.equal(before.balances.public[1], "750 USDC");
  await app.goTo("Settings", "settings");
  await checkSeed(app, join(dataDir, "seed.json"));
  await app.quit();

  app = await App.open(desktop, { dataDir });
  await unlock(app, "not the password");
  await app.refuses("Password");
  await unlock(app, PASSWORD);
  await findsAgain(app, before);
  await app.quit();

  const emptyDir = desktop.path("second");
  app = await App.open(desktop, { dataDir: emptyDir, practiceDir: app.practiceDir });
  await restore(app, words, before.addresses.public);
  await checkSeed(app, join(emptyDir, "seed.json"));
  await openWallet(app);
  await findsAgain(app, before);
  await app.quit();
}

async function deposit(app, amount, asset) {
  await app.click("Deposit");
  await app.select("Asset", asset);
  await app.fill("Amount", amount);
  await app.reaches("Deposit", "deposit");
  await app.click("Review");
  await app.reaches("Review deposit", "review-deposit");
  await app.shows(".headline-amount", [`${amount} ${asset}`]);
  await confirm(app, "Confirm deposit", "Deposited");
}

/** Pays privately. Like `withdraw`, it returns the total that the review showed, with the relayer's fee. */
async function payPrivately(app, payee) {
  await app.goTo("Send");
  await app.fill("Recipient’s address", payee.shielded);
  await app.sees("Private payment, from your shielded balance");
  await app.fill("Amount", "1.25");
  await app.fill("Memo (optional)", MEMO);
  await app.picture("send");
  await app.click("Review");
  await app.reaches("Review private payment", "review-send");
  await app.shows(".address", [payee.shielded]);
  await memoStaysText(app);
  const [total] = await app.texts(".sum.total .amount");
  await confirm(app, "Send privately", "Sent privately");

  await payee.holds("shielded", "1.25", "SOL");
  const { entries } = await payee.run("history");
  assert.deepEqual(
    entries.map(({ kind, amount, asset, memo }) => ({ kind, amount, asset, memo })),
    [{ kind: "receive", amount: "1.25", asset: "SOL", memo: MEMO }],
  );
  return total;
}

async function withdraw(app, fresh) {
  await app.click("Withdraw");
  await app.choose("Another address");
  await app.fill("Recipient’s address", fresh.solana);
  await app.fill("Amount", "0.5");
  await app.reaches("Withdraw", "withdraw");
  await app.click("Review");
  await app.reaches("Review withdrawal", "review-withdraw");
  await app.shows(".address", [fresh.solana]);
  const [total] = await app.texts(".sum.total .amount");
  await confirm(app, "Confirm withdrawal", "Withdrawn");
  await fresh.holds("public", "0.5", "SOL");
  return total;
}

async function restore(app, words, publicAddress) {
  await app.click("Restore from a phrase");
  await app.reaches("Restore a wallet", "restore");
  await app.fill("Recovery phrase", words.join(" "));
  await app.click("Continue");
  await app.reaches("Finish restoring", "restore-account");
  await app.sees(publicAddress);
  await fillNewPassword(app, "a different password");
  await app.click("Restore wallet");
  await app.reaches("Your wallet is ready");
}

async function memoStaysText(app) {
  assert.deepEqual(new Set(await app.texts(".memo")), new Set([MEMO]));
  assert.deepEqual(await app.texts(".memo *, main img, main b"), []);
}

/** Reads all that the wallet shows of its money. */
async function lookAround(app) {
  await app.goTo("Home");
  await app.sees("Up to date", ".status-line");
  await app.picture("home");
  const balances = await app.balances();

  await app.goTo("Receive", "receive");
  const [shielded] = await app.texts(".address");
  await app.choose("Public");
  await app.sees("any Solana wallet");
  const [solana] = await app.texts(".address");

  await app.goTo("Activity");
  await app.openEntry("Sent privately");
  await app.picture("activity");
  await memoStaysText(app);
  return { balances, addresses: { shielded, public: solana }, entries: await app.entries() };
}

async function findsAgain(app, before) {
  await app.hasBalance("shielded", before.balances.shielded);
  await app.hasBalance("public", before.balances.public);
  assert.deepEqual(await lookAround(app), before);
}
