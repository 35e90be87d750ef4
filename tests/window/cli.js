import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";

import { binary } from "./desktop.js";
import { networkFile } from "./practice.js";
import { eventually } from "./wait.js";

/** Somebody else's wallet, on the command line: the witness that a payment really arrived. */
export class CliWallet {
  #desktop;
  #options;

  static async create(desktop, name, practiceDir) {
    const passwordFile = desktop.path(`${name}.password`);
    await writeFile(passwordFile, `the password of the ${name}`, { mode: 0o600 });
    const wallet = new CliWallet(desktop, [
      ...["--data-dir", desktop.path(name), "--network", networkFile(practiceDir)],
      ...["--password-file", passwordFile, "--key-store", "file", "--json", "--yes"],
    ]);
    await wallet.run("init");
    const { solana, shielded, bitcoin } = await wallet.run("address");
    return Object.assign(wallet, { solana, shielded, bitcoin });
  }

  constructor(desktop, options) {
    this.#desktop = desktop;
    this.#options = options;
  }

  async run(...command) {
    return JSON.parse(await this.#desktop.run(binary("gloam"), [...this.#options, ...command]));
  }

  /** Answers assistants in the background, as the app would. */
  serveAssistants() {
    return this.#desktop.spawn(binary("gloam"), [...this.#options, "assistant", "serve"]);
  }

  /** Carries its swaps on in the background. */
  runSwaps() {
    return this.#desktop.spawn(binary("gloam"), [...this.#options, "swap", "run"]);
  }

  holds(side, amount, asset) {
    return eventually(async () => {
      const { assets } = await this.run("balance");
      assert.equal(assets.find((balance) => balance.asset === asset)?.[side], amount);
    });
  }
}
