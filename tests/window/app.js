/* global document, requestAnimationFrame, XPathResult */

import assert from "node:assert/strict";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";

import { audit, AUDITING, SMALLEST } from "./audit.js";
import { binary } from "./desktop.js";
import { answers, rpcUrl } from "./practice.js";
import { eventually } from "./wait.js";
import { WebDriver } from "./webdriver.js";

// WebDriver's codes for Control+A, letting go of Control, and Backspace.
const ERASE = "\uE009a\uE000\uE003";
const ENTER = "\uE007";

/** Longer text is pasted, as a person would paste it. Each key that is typed costs the window a frame. */
const MOST_TYPED = 12;

const SCREENSHOTS = process.env.GLOAM_SCREENSHOTS;

const audited = new Set();

const fieldPath = (label) => `//*[@id=//label[normalize-space()="${label}"]/@for]`;

/** The real app, used as a person would use it: by what its buttons and labels say. */
export class App {
  /**
   * Opens the app on a data folder. Xvfb has no GPU, so compositing each frame takes half of a test's processor time.
   * It is therefore off, as Gloam has it on NVIDIA, except for screenshots, which WebKit's driver needs it for.
   */
  static async open(desktop, { dataDir, practiceDir, composited = Boolean(SCREENSHOTS) }) {
    const env = {
      TAURI_WEBVIEW_AUTOMATION: "true",
      ...(!composited && { WEBKIT_DISABLE_DMABUF_RENDERER: "1" }),
      GLOAM_DATA_DIR: dataDir,
      ...(practiceDir && { GLOAM_PRACTICE_DIR: practiceDir }),
    };
    const driver = await WebDriver.launch(desktop, binary("gloam-desktop"), env);
    if (AUDITING) await driver.resize(SMALLEST);
    return new App(driver, practiceDir ?? join(dataDir, "practice"));
  }

  constructor(driver, practiceDir) {
    this.driver = driver;
    this.practiceDir = practiceDir;
  }

  /** Quits, and checks that the practice network which the app started goes with it. */
  async quit() {
    const url = await rpcUrl(this.practiceDir);
    await this.driver.endApp();
    await eventually(async () => assert.ok(!(await answers(url)), "the practice network outlived the app"));
    await this.driver.stop();
  }

  /** Quits by the warning that closing the window brings up during a swap. */
  async quitAnyway() {
    const url = await rpcUrl(this.practiceDir);
    await this.sees("Quit anyway", "dialog[open]");
    // The app may be gone before the driver can answer. The check below tells if the click missed.
    await this.driver.click(`//dialog//button[.="Quit anyway"]`).catch(String);
    await eventually(async () => assert.ok(!(await answers(url)), "the app did not quit"));
    await this.driver.stop();
  }

  /** Retries `attempt` until it passes. A failure comes with what the window showed. */
  async until(wanted, attempt) {
    try {
      return await eventually(attempt);
    } catch (error) {
      const shown = await this.driver.evaluate(() => document.body.innerText).catch(String);
      const report = [`Gave up on ${wanted}: ${error.message}`, "The window:", shown, "The log:", this.driver.log];
      throw new Error(report.join("\n"), { cause: error });
    }
  }

  /** The text of each element that matches. */
  texts(selector) {
    return this.driver.evaluate((css) => [...document.querySelectorAll(css)].map((e) => e.textContent), selector);
  }

  /** Waits until some element that matches has this text in it. */
  sees(text, selector = "main") {
    return this.until(`seeing "${text}" in ${selector}`, async () => {
      assert.ok((await this.texts(selector)).some((shown) => shown.includes(text)));
    });
  }

  /** Waits until the elements that match have exactly these texts. */
  shows(selector, texts) {
    return this.until(`seeing ${selector}`, async () => assert.deepEqual(await this.texts(selector), texts));
  }

  /** Waits for the screen with this title, and saves a picture of it if `picture` names one. */
  async reaches(title, picture) {
    await this.shows("h1", [title]);
    // Every test runs on practice money, which every screen has to say.
    const [badge] = await this.texts(".network-badge");
    assert.match(badge, /^(Practice network · not real money|Custom network)/);
    if (picture) await this.picture(picture);
  }

  async picture(name) {
    if (!AUDITING) return this.#photograph(name);
    if (audited.has(name)) return;
    audited.add(name);
    for (const fault of await audit(this.driver, (theme) => this.#photograph(`${name}-${theme}`))) {
      // The test goes on, so that one run finds the faults of every screen.
      console.error(`Audit of ${name}, ${fault}`);
      process.exitCode = 1;
    }
  }

  async #photograph(name) {
    if (!SCREENSHOTS) return;
    // A screenshot is of the last frame painted, which can be behind the document.
    await this.driver.evaluate(
      () => new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted))),
    );
    await mkdir(SCREENSHOTS, { recursive: true });
    await writeFile(join(SCREENSHOTS, `${name}.png`), await this.driver.screenshot());
  }

  #click(what, xpath) {
    return this.until(`clicking "${what}"`, () => this.driver.click(xpath));
  }

  click(name, within = "main") {
    const ready = `not(@disabled) and not(@aria-busy="true")`;
    return this.#click(
      name,
      `//${within}//button[(normalize-space()="${name}" or @aria-label="${name}") and ${ready}]`,
    );
  }

  /** Goes to a section of the sidebar. */
  async goTo(section, picture) {
    await this.click(section, "nav");
    await this.reaches(section, picture);
  }

  /** Picks a radio button. */
  choose(label) {
    return this.#click(label, `//label[starts-with(normalize-space(), "${label}")]/input`);
  }

  select(label, option) {
    return this.#click(option, `${fieldPath(label)}/option[.="${option}"]`);
  }

  /** Picks a file for the button with this name, as the system's dialog would. */
  pickFile(name, path) {
    const input = `//button[normalize-space()="${name}"]/following-sibling::input[@type="file"]`;
    return this.until(`picking a file for "${name}"`, () => this.driver.keys(input, path));
  }

  /** Opens the first swap of the list. */
  openSwap() {
    return this.#click("a swap", `//button[@class="swap-row"]`);
  }

  /** The value beside each label of the lists of facts on the screen. */
  facts() {
    return this.driver.evaluate(() =>
      Object.fromEntries(
        [...document.querySelectorAll(".fact")].map((fact) => [
          fact.firstChild.textContent,
          (fact.querySelector(".address") ?? fact.lastChild).textContent,
        ]),
      ),
    );
  }

  /** Opens the newest row of history with this title. */
  openEntry(title) {
    return this.#click(title, `//summary[.//strong[.="${title}"]]`);
  }

  fill(label, text) {
    return this.#enter(label, text, AUDITING || text.length <= MOST_TYPED ? text.length : 1);
  }

  /** Fills in a field key by key, however long the text. */
  type(label, text) {
    return this.#enter(label, text, text.length);
  }

  /** Types the first `keys` characters, which shows that the field can be reached, and pastes the rest. */
  #enter(label, text, keys) {
    return this.until(`filling in "${label}"`, async () => {
      if ((await this.field(label)).value) await this.driver.keys(fieldPath(label), ERASE);
      await this.driver.keys(fieldPath(label), text.slice(0, keys).replaceAll("\n", ENTER));
      const rest = text.slice(keys);
      if (rest) await this.driver.evaluate((pasted) => document.execCommand("insertText", false, pasted), rest);
      assert.equal((await this.field(label)).value, text);
    });
  }

  field(label) {
    return this.driver.evaluate((xpath) => {
      const input = document.evaluate(xpath, document, null, XPathResult.FIRST_ORDERED_NODE_TYPE).singleNodeValue;
      const note = document.getElementById(input.getAttribute("aria-describedby"));
      return {
        value: input.value,
        error: input.getAttribute("aria-invalid") === "true" ? note.textContent : null,
        focused: document.activeElement === input,
      };
    }, fieldPath(label));
  }

  /** Waits until the field shows an error and has the focus. */
  refuses(label) {
    return this.until(`an error at "${label}"`, async () => {
      const { error, focused } = await this.field(label);
      assert.ok(error && focused);
    });
  }

  /** The rows of history on the screen, newest first. */
  entries() {
    return this.driver.evaluate(() =>
      [...document.querySelectorAll(".entry > summary")].map((row) => ({
        title: row.querySelector("strong").textContent,
        amount: row.querySelector(".amount").textContent,
        memo: row.querySelector(".memo")?.textContent ?? null,
        // A confirmed entry has no tag.
        status: row.querySelector(".entry-text .tag")?.textContent ?? "Confirmed",
      })),
    );
  }

  /** The lines of Home's two cards. */
  async balances() {
    return { shielded: await this.texts(".balance.shielded li"), public: await this.texts(".balance.public li") };
  }

  /** Waits until Home shows exactly this much of one asset, with none pending. */
  holds(side, asset, amount) {
    return this.until(`holding ${amount} ${asset}`, async () =>
      assert.ok((await this.balances())[side].includes(`${amount} ${asset}`)),
    );
  }

  /** Waits until the swap on the screen is in this state. */
  swapIs(state) {
    return this.sees(state, ".page-title .swap-state");
  }

  hasBalance(side, lines) {
    return this.until(`the ${side} balance`, async () => assert.deepEqual((await this.balances())[side], lines));
  }
}
