import { test } from "node:test";

import { fund } from "./practice.js";
import { CAT, editHolding, FAKE, giveToken, sell, stake } from "./sale.js";
import { newWallet } from "./steps.js";

const USDC = "PracticeDo11ar11111111111111111111111111111";

test("Home folds and names tokens, warns of a look-alike and follows a launch, and empty accounts close", async (t) => {
  const { desktop, practiceDir, url, app } = await newWallet(t, { network: ["--no-bitcoin", "--no-server"] });
  await app.goTo("Receive");
  await app.choose("Public");
  await app.sees("For exchanges");
  const [owner] = await app.texts(".receive .address");
  await app.goTo("Home");

  await sell(url, { status: 0, sold: 400_000_000n, raised: 20n });
  await giveToken(url, owner, CAT, "<b>Dusk</b> Cat", "DUSK");
  await giveToken(url, owner, FAKE, "Dollar", "USD\u0421");
  await stake(url, owner);
  await app.click("Get SOL");
  await app.sees("10 SOL", ".balance.public");
  await app.sees("+1 SOL staked", ".balance.public");
  await app.sees("Show 2 tokens that you did not ask for", ".balance.public");
  await app.shows(".launch", []);
  await app.picture("home-folded");
  await app.click("Show 2 tokens that you did not ask for");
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

  await fund(desktop, practiceDir, owner, "0.000001", "SOL");
  await app.goTo("Activity");
  await app.sees("Show dust");
  await app.shows(".entry > summary .amount", ["+10 SOL"]);
  await app.choose("Show dust, and tokens that you did not ask for");
  await app.shows(".entry > summary .amount", ["+0.000001 SOL", "+10 SOL"]);
  await app.picture("activity-dust");

  // A balance that no transaction explains is what an endpoint with pruned history shows.
  await editHolding(url, owner, USDC, { amount: 5_000_000 });
  await app.sees("Some public activity is missing");
  await app.picture("activity-missing");
  await app.goTo("Home");
  await app.click("Show 2 tokens that you did not ask for");

  await editHolding(url, owner, CAT.mint, { state: "frozen" });
  await app.sees("Frozen by its issuer", ".balance.public");
  await app.picture("home-frozen");

  await editHolding(url, owner, FAKE.mint, { amount: 0 });
  await app.goTo("Settings");
  await app.click("Unwrap SOL");
  await app.sees("holds no wrapped SOL");
  await app.click("Close empty accounts");
  await app.sees("Close 1 empty token account?", "dialog");
  await app.picture("close-accounts");
  await app.click("Close accounts", "dialog");
  await app.sees("Accounts closed");
  await app.picture("accounts-closed");
});
