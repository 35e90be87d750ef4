/* global document, getComputedStyle */

import assert from "node:assert/strict";

import { AUDITING } from "./audit.js";
import { freePort } from "./port.js";
import { eventually } from "./wait.js";

const ELEMENT_KEY = "element-6066-11e4-a52e-4f735466cecf";
const REQUEST_TIMEOUT_MS = 60_000;
const [TAB, SPACE, UP, DOWN] = ["\uE004", " ", "\uE013", "\uE015"];
const MAX_PRESSES = 200;

async function request(method, url, body) {
  const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
  const response = await fetch(url, { method, body: body && JSON.stringify(body), signal });
  const { value } = await response.json();
  if (!response.ok) throw new Error(`WebDriver: ${value.error}: ${value.message}`);
  return value;
}

/** The part of WebDriver that the tests need. Elements are found by XPath. */
export class WebDriver {
  #process;
  #url;

  /** Starts WebKitWebDriver, which starts `binary` with `env`. */
  static async launch(desktop, binary, env) {
    const port = await freePort();
    const process = await desktop.spawn("WebKitWebDriver", ["--host=127.0.0.1", `--port=${port}`], { env });
    const base = `http://127.0.0.1:${port}`;
    await eventually(() => request("GET", `${base}/status`));
    const capabilities = { alwaysMatch: { "webkitgtk:browserOptions": { binary, args: [] } } };
    try {
      const launchedAt = Date.now();
      const { sessionId } = await request("POST", `${base}/session`, { capabilities });
      return Object.assign(new WebDriver(process, `${base}/session/${sessionId}`), { launchedAt });
    } catch (error) {
      throw new Error(`${binary} did not open a window: ${process.log}`, { cause: error });
    }
  }

  constructor(process, url) {
    this.#process = process;
    this.#url = url;
  }

  /** The end of the standard error of the driver and the app. */
  get log() {
    return this.#process.log;
  }

  async #act(xpath, action, body) {
    const element = await request("POST", `${this.#url}/element`, { using: "xpath", value: xpath });
    if (AUDITING && (await this.#byKeyboard(element, action))) return;
    // WebKit's driver does not scroll to an element that the edge of the window cuts through.
    await this.evaluate((target) => target.scrollIntoView({ block: "nearest" }), element);
    const act = () => request("POST", `${this.#url}/element/${element[ELEMENT_KEY]}/${action}`, body);
    await (action === "click" ? this.#aimed(element, act) : act());
  }

  /** The driver clicks where an element was a moment ago. If it has moved since, the click is stopped, and fails. */
  async #aimed(element, click) {
    await this.evaluate((target) => {
      globalThis.aim?.controller.abort();
      const aim = (globalThis.aim = { controller: new AbortController(), hasMissed: false });
      const check = (event) => {
        if ((target.closest("label, select") ?? target).contains(event.target)) return;
        aim.hasMissed = true;
        event.preventDefault();
        event.stopPropagation();
      };
      document.addEventListener("click", check, { capture: true, once: true, signal: aim.controller.signal });
    }, element);
    let hasMissed;
    try {
      await click();
    } finally {
      // A click that quits the app leaves no page to ask.
      hasMissed = await this.evaluate(() => {
        globalThis.aim.controller.abort();
        return globalThis.aim.hasMissed;
      }).catch(() => false);
    }
    assert.ok(!hasMissed, "it moved as it was clicked");
  }

  /** Tabs to an element, and for a click presses it. Returns whether there is nothing left to do. */
  async #byKeyboard(element, action) {
    const kind = await this.evaluate((target) => target.type ?? target.tagName, element);
    // A file is picked in the system's dialog, and an option in a menu of the system's.
    if (kind === "file") return false;
    await this.#pressUntil(TAB, element, (target) => {
      const focused = document.activeElement;
      return (
        focused === (target.closest("select") ?? target) || (target.type === "radio" && focused.name === target.name)
      );
    });
    const isRinged = await this.evaluate(() => {
      const { outlineStyle, boxShadow } = getComputedStyle(document.activeElement);
      return outlineStyle !== "none" || boxShadow !== "none" || !document.activeElement.matches(":focus-visible");
    });
    assert.ok(isRinged, "the focus cannot be seen");
    if (action !== "click" || kind === "OPTION") return false;
    if (kind === "radio") {
      // WebKit's arrow keys stop at the end of a group.
      const isAbove = await this.evaluate(
        (target) =>
          Boolean(target.compareDocumentPosition(document.activeElement) & target.DOCUMENT_POSITION_FOLLOWING),
        element,
      );
      await this.#pressUntil(isAbove ? UP : DOWN, element, (target) => target === document.activeElement);
    }
    await this.#press(SPACE);
    return true;
  }

  async #pressUntil(key, element, isThere) {
    for (let presses = 0; !(await this.evaluate(isThere, element)); presses++) {
      assert.ok(presses < MAX_PRESSES, "the keyboard cannot reach it");
      await this.#press(key);
    }
  }

  #press(value) {
    const actions = ["keyDown", "keyUp"].map((type) => ({ type, value }));
    return request("POST", `${this.#url}/actions`, { actions: [{ type: "key", id: "keyboard", actions }] });
  }

  resize(size) {
    return request("POST", `${this.#url}/window/rect`, size);
  }

  click(xpath) {
    return this.#act(xpath, "click", {});
  }

  keys(xpath, text) {
    return this.#act(xpath, "value", { text });
  }

  /** Calls `fn` in the page. It cannot use variables from around it. */
  evaluate(fn, ...args) {
    return request("POST", `${this.#url}/execute/sync`, { script: `return (${fn})(...arguments)`, args });
  }

  async screenshot() {
    return Buffer.from(await request("GET", `${this.#url}/screenshot`), "base64");
  }

  /** Ends the app, and leaves whatever the app started to end by itself. */
  async endApp() {
    await request("DELETE", this.#url);
  }

  stop() {
    return this.#process.stop();
  }
}
