import { test } from "node:test";

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { startNetwork } from "./practice.js";
import { CAT, FAKE, giveToken, sell } from "./sale.js";
import { createWalletWithoutBackup } from "./steps.js";

test("Home names tokens, warns of a look-alike, and follows a launch", async (t) => {
  const desktop = await Desktop.start(t, { keyring: false });
  const { practiceDir, url } = await startNetwork(desktop, "--no-bitcoin", "--no-server");
  const app = await App.open(desktop, { dataDir: desktop.path("data"), practiceDir });
  await createWalletWithoutBackup(app);
  await app.goTo("Receive");
  await app.choose("Public");
  await app.sees("For exchanges");
  const [owner] = await app.texts(".receive .address");
  await app.goTo("Home");

  await sell(url, { status: 0, sold: 400_000_000n, raised: 20n });
  await giveToken(url, owner, CAT, "<b>Dusk</b> Cat", "DUSK");
  await giveToken(url, owner, FAKE, "Dollar", "USD\u0421");
  await app.sees("Calls itself <b>Dusk</b> Cat (DUSK)", ".balance.public");
  await app.sees("Not USDC, though its name looks like it", ".balance.public");
  await app.sees("0.0000000833333 SOL", ".launch");
  await app.sees("20 SOL raised of 80 SOL25%", ".launch");
  await app.picture("home-launch");

  await sell(url, { status: 1, sold: 700_000_000n, raised: 81n });
  await app.sees("Funded, awaiting migration", ".launch");
  await app.sees("100%", ".launch");
  await sell(url, { status: 2, sold: 700_000_000n, raised: 81n });
  await app.shows(".launch", []);
});
