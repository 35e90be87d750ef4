import { test } from "node:test";

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { startNetwork } from "./practice.js";
import { fillNewPassword, openWallet, PASSWORD } from "./steps.js";

const WORDS = [...Array(11).fill("ábaco"), "abierto"];
const PASSPHRASE = "tetera añil";

test("a Spanish phrase with a passphrase is restored on a typed path, shown, and resets the password", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  const { practiceDir } = await startNetwork(desktop, "--no-server", "--no-bitcoin");
  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });

  await app.click("Restore from a phrase");
  await app.fill("Recovery phrase", WORDS.join(" "));
  await app.fill("Passphrase", PASSPHRASE);
  await app.picture("restore-passphrase");
  await app.click("Continue");
  await app.sees("No public funds were found");
  await app.sees("for n from 0 to 19");
  await app.picture("restore-nothing");
  await app.choose("Another derivation path");
  await app.fill("Derivation path", "m/44'/501'/70'");
  await fillNewPassword(app, PASSWORD);
  await app.picture("restore-path");
  await app.click("Restore wallet");
  await openWallet(app);

  await app.goTo("Settings");
  await app.click("Show recovery phrase");
  await app.fill("Password", PASSWORD);
  await app.click("Show phrase");
  await app.shows(".phrase li", WORDS);
  await app.shows(".passphrase", [PASSPHRASE]);
  await app.picture("phrase-passphrase");

  await app.click("Lock", "aside");
  await app.click("Forgot password?");
  await app.fill("Recovery phrase", WORDS.join(" "));
  await fillNewPassword(app, "the second password");
  await app.click("Set password and unlock");
  await app.sees("its passphrase is missing or wrong");
  await app.fill("Passphrase", PASSPHRASE);
  await app.picture("reset-passphrase");
  await app.click("Set password and unlock");
  await app.reaches("Home");
});
