import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";

import { Process } from "./process.js";
import { eventually } from "./wait.js";

const RUN_TIMEOUT_MS = 120_000;

export function binary(name) {
  assert.ok(process.env.GLOAM_BIN, "GLOAM_BIN must name the folder that holds Gloam's binaries");
  return resolve(process.env.GLOAM_BIN, name);
}

/** A desktop of the test's own: a home folder, a display and, if asked for, a Secret Service. */
export class Desktop {
  #processes = [];

  /** Starts a desktop, which is taken down when the test `t` ends. */
  static async start(t, { keyring, display = true }) {
    const desktop = new Desktop(await mkdtemp(join(tmpdir(), "gloam-window-")));
    t.after(() => desktop.#stop());
    await mkdir(desktop.env.HOME);
    await mkdir(desktop.env.XDG_RUNTIME_DIR, { mode: 0o700 });
    if (display) await desktop.#startDisplay();
    if (keyring) await desktop.#startKeyring();
    return desktop;
  }

  constructor(root) {
    this.root = root;
    // Built from nothing, so that the developer's own display, bus and wallet are out of reach.
    this.env = {
      PATH: process.env.PATH,
      LANG: "C.UTF-8",
      HOME: this.path("home"),
      XDG_RUNTIME_DIR: this.path("run"),
      // Set even when no bus listens there: without an address, GTK would launch one.
      DBUS_SESSION_BUS_ADDRESS: `unix:path=${this.path("run", "bus")}`,
      NO_AT_BRIDGE: "1",
    };
  }

  path(...parts) {
    return join(this.root, ...parts);
  }

  async spawn(command, args, { env, input } = {}) {
    const started = await Process.start(command, args, { env: { ...this.env, ...env }, input });
    this.#processes.push(started);
    return started;
  }

  /** Runs a command to its end and returns what it printed. */
  async run(command, args) {
    try {
      return (await promisify(execFile)(command, args, { env: this.env, timeout: RUN_TIMEOUT_MS })).stdout;
    } catch (error) {
      throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
    }
  }

  async #startDisplay() {
    const xvfb = await this.spawn("Xvfb", ["-displayfd", "1", "-screen", "0", "1280x1024x24", "-nolisten", "tcp"]);
    const display = await xvfb.firstLine;
    assert.ok(display, `Xvfb did not start: ${xvfb.log}`);
    this.env.DISPLAY = `:${display}`;
  }

  async #startKeyring() {
    // Unlike the stock session bus, this one starts no services on demand.
    const config = this.path("bus.conf");
    await writeFile(
      config,
      `<busconfig>
        <type>session</type>
        <listen>${this.env.DBUS_SESSION_BUS_ADDRESS}</listen>
        <auth>EXTERNAL</auth>
        <policy context="default">
          <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
        </policy>
      </busconfig>`,
    );
    const bus = await this.spawn("dbus-daemon", [`--config-file=${config}`, "--nofork", "--print-address"]);
    assert.ok(await bus.firstLine, `dbus-daemon did not start: ${bus.log}`);

    await this.spawn("gnome-keyring-daemon", ["--foreground", "--unlock", "--components=secrets"], { input: "login" });
    await eventually(async () => assert.match(await this.#askKeyring("ReadAlias", "string:default"), /collection/));
  }

  #askKeyring(method, argument) {
    const service = ["--dest=org.freedesktop.secrets", "/org/freedesktop/secrets"];
    const call = [`org.freedesktop.Secret.Service.${method}`, argument];
    return this.run("dbus-send", ["--session", "--print-reply", ...service, ...call]);
  }

  /** How many secrets the keyring holds, by its own account. */
  async secrets() {
    const reply = await this.#askKeyring("SearchItems", "dict:string:string:");
    return reply.match(/object path/g)?.length ?? 0;
  }

  async #stop() {
    for (const each of this.#processes.toReversed()) await each.stop();
    await rm(this.root, { recursive: true, force: true, maxRetries: 5 });
  }
}
