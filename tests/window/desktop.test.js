/* global window */

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";

import { App } from "./app.js";
import { binary, Desktop } from "./desktop.js";
import { startNetwork } from "./practice.js";
import { createWalletWithoutBackup, takeFunds } from "./steps.js";
import { eventually } from "./wait.js";

test("a proxy is set before any wallet, balances hide, a second start ends, and the screen locks", async (t) => {
  const desktop = await Desktop.start(t, { keyring: true });
  const dataDir = desktop.path("data");
  const { practiceDir, url } = await startNetwork(desktop, "--no-bitcoin", "--no-server");
  const app = await App.open(desktop, { dataDir, practiceDir });
  await app.click("Connect through Tor or another proxy");
  const { host } = new URL(url);
  await app.fill("SOCKS5 proxy", host);
  await app.sees("Not saved yet");
  await app.click("Save proxy");
  await app.sees(`Proxy: ${host}`);
  await app.picture("welcome-proxy");
  await app.fill("SOCKS5 proxy", " ");
  await app.click("Save proxy");
  await app.sees("No proxy is in use");
  await createWalletWithoutBackup(app);
  await takeFunds(app, "SOL");

  await app.click("Hide balances", "aside");
  await app.hasBalance("public", ["•••• SOL", "•••• USDC"]);
  await app.picture("home-hidden");
  await app.click("Show balances", "aside");

  await app.goTo("Settings");
  await app.choose("5 minutes");
  await app.sees("5 minutes", ".chosen");
  await app.picture("settings-auto-lock");

  // A second start ends by itself, with a session bus and without. Another folder opens, here as on NVIDIA.
  const start = (env) => desktop.spawn(binary("gloam-desktop"), [], { env: { GLOAM_DATA_DIR: dataDir, ...env } });
  const [raising, alone, other] = await Promise.all([
    start({}),
    start({ DBUS_SESSION_BUS_ADDRESS: `unix:path=${desktop.path("no-bus")}` }),
    start({ GLOAM_DATA_DIR: desktop.path("other"), __GLX_VENDOR_LIBRARY_NAME: "nvidia" }),
  ]);
  await eventually(() => assert.match(alone.log, /already open/));
  await eventually(() => assert.ok(!raising.signal(0) && !alone.signal(0)));
  assert.doesNotMatch(raising.log, /already open/);
  await eventually(async () => assert.match(await readFile(desktop.path("other", "log.txt"), "utf8"), /started/));
  assert.match(await readFile(`/proc/${other.pid}/environ`, "utf8"), /WEBKIT_DISABLE_DMABUF_RENDERER=1/);
  await other.stop();

  // The screen offers nothing this short.
  const settings = { auto_lock_seconds: 1, hide_balances: false };
  await app.driver.evaluate(
    (settings) => void window.__TAURI_INTERNALS__.invoke("set_screen_settings", { settings }),
    settings,
  );
  await app.reaches("Welcome back");
});
