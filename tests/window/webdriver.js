import { once } from "node:events";
import { createServer } from "node:net";

import { eventually } from "./wait.js";

const ELEMENT_KEY = "element-6066-11e4-a52e-4f735466cecf";
const REQUEST_TIMEOUT_MS = 60_000;

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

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
    // WebKit's driver does not scroll to an element that the edge of the window cuts through.
    await this.evaluate((target) => target.scrollIntoView({ block: "nearest" }), element);
    await request("POST", `${this.#url}/element/${element[ELEMENT_KEY]}/${action}`, body);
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
