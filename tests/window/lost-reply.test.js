import { readFile } from "node:fs/promises";
import { test } from "node:test";

import { networkFile } from "./practice.js";
import { newWallet, takeFunds } from "./steps.js";
import { newSwap, useCustomNetwork } from "./swapping.js";
import { unreliableMaker } from "./wrong-back-ends.js";

test("a swap whose maker's reply is lost waits for it, and asks the user for none", async (t) => {
  const { app } = await newWallet(t, { network: [] });
  await takeFunds(app, "SOL");
  const practice = await readFile(networkFile(app.practiceDir), "utf8");
  const [table, url] = /\[\[maker\]\]\nurl = "(.+)"/.exec(practice);
  const maker = await unreliableMaker(t, url);
  await useCustomNetwork(app, practice.replace(table, `[[maker]]\nurl = "http://${maker.host}"`));

  await newSwap(app, "With a maker");
  await app.choose("SOL for BTC");
  await app.fill("You give", "5");
  await app.click("Review");
  await app.reaches("Review swap");
  maker.losesReplies = true;
  await app.click("Agree to swap");
  await app.swapIs("Waiting for a reply");
  await app.shows("main form", []);
  await app.picture("swap-maker-silent");

  maker.losesReplies = false;
  await app.swapIs("Ready to start");
  await app.picture("swap-maker-replied");
});
