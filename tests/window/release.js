/* global document, MutationObserver, requestAnimationFrame, window */

// For `scripts/bench release`: launch time and idle memory beside an empty Tauri window's, and the
// time that a long history takes to open beside a short one's.

import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";

import { App } from "./app.js";
import { Desktop } from "./desktop.js";
import { usage } from "./usage.js";
import { WebDriver } from "./webdriver.js";

const ROUNDS = 7;
const IDLE_MS = 15_000;
const [shortDir, longDir, passwordFile] = process.argv.slice(2);
const built = (...parts) => join(process.env.CARGO_TARGET_DIR, ...parts);
const GLOAM = built("release", "gloam-desktop");
const EMPTY = built("release", "examples", "empty-window");

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const ratio = (a, b) => Number((a / b).toFixed(2));

/** In the page: clicks the button of this name, if any, and gives the times of that and of the frame that shows `css`. */
async function painted(css, button) {
  const started = Date.now();
  // The window keeps the newest page, so reading it from the store is counted here.
  if (button) await window.__TAURI_INTERNALS__.invoke("history", { page: 0 });
  [...document.querySelectorAll("nav button")].find((each) => each.textContent.trim() === button)?.click();
  return new Promise((resolve) => {
    const check = () => document.querySelector(css) && requestAnimationFrame(() => resolve([started, Date.now()]));
    new MutationObserver(check).observe(document, { childList: true, subtree: true });
    check();
  });
}

async function inWindow(desktop, binary, dataDir, use) {
  const driver = await WebDriver.launch(desktop, binary, { TAURI_WEBVIEW_AUTOMATION: "true", GLOAM_DATA_DIR: dataDir });
  try {
    return await use(driver);
  } finally {
    await driver.stop();
  }
}

async function launch(driver) {
  const [, shown] = await driver.evaluate(painted, "h1");
  return shown - driver.launchedAt;
}

async function idle(desktop) {
  await setTimeout(IDLE_MS);
  return Math.round((await usage(desktop)).megabytes);
}

/** The memory on Home, and the time from a click on Activity to its rows. */
async function unlocked(desktop, driver) {
  const app = new App(driver);
  await app.fill("Password", await readFile(passwordFile, "utf8"));
  await app.click("Unlock");
  await app.reaches("Home");
  const megabytes = await idle(desktop);
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [clicked, shown] = await driver.evaluate(painted, ".pager", "Activity");
    times.push(shown - clicked);
    await app.goTo("Receive");
  }
  return { megabytes, history: median(times) };
}

const cleanups = [];
try {
  const desktop = await Desktop.start({ after: (cleanup) => cleanups.push(cleanup) }, { keyring: false });
  const launches = { [GLOAM]: [], [EMPTY]: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const binary of [GLOAM, EMPTY]) launches[binary].push(await inWindow(desktop, binary, shortDir, launch));
  }
  const emptyMegabytes = await inWindow(desktop, EMPTY, shortDir, () => idle(desktop));
  const short = await inWindow(desktop, GLOAM, shortDir, (driver) => unlocked(desktop, driver));
  const long = await inWindow(desktop, GLOAM, longDir, (driver) => unlocked(desktop, driver));
  const deb = (await readdir(built("package"))).find((name) => name.endsWith(".deb"));
  const figures = {
    launch_ms: median(launches[GLOAM]),
    launch_empty_ms: median(launches[EMPTY]),
    launch_times_empty: ratio(median(launches[GLOAM]), median(launches[EMPTY])),
    idle_mb: short.megabytes,
    idle_empty_mb: emptyMegabytes,
    idle_times_empty: ratio(short.megabytes, emptyMegabytes),
    history_100_ms: short.history,
    history_10000_ms: long.history,
    history_times: ratio(long.history, short.history),
    package_mb: ratio((await stat(built("package", deb))).size, 1e6),
  };
  process.stdout.write(JSON.stringify(figures));
} finally {
  for (const cleanup of cleanups) await cleanup();
}
