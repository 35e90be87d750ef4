// The close button belongs to a window manager, and the test's display has none. WebDriver's own
// "close window" never asks the app. So this sends the X11 message that the button would.

import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";

const OPCODES = { getWindowAttributes: 3, queryTree: 15, internAtom: 16, sendEvent: 25, getInputFocus: 43 };
const REPLY = 1;
const CLIENT_MESSAGE = 33;
const VIEWABLE = 2;

function words(...values) {
  const bytes = Buffer.alloc(values.length * 4);
  values.forEach((value, index) => bytes.writeUInt32LE(value, index * 4));
  return bytes;
}

const padded = (length) => Math.ceil(length / 4) * 4;

class Display {
  #socket;

  constructor(name) {
    this.#socket = connect(`/tmp/.X11-unix/X${name.slice(1)}`);
  }

  async #read(length) {
    while (length > 0) {
      const bytes = this.#socket.read(length);
      if (bytes) return bytes;
      await once(this.#socket, "readable");
    }
    return Buffer.alloc(0);
  }

  /** Returns the root window. */
  async greet() {
    // Little-endian, version 11, no authorization.
    this.#socket.write(words("l".charCodeAt(0) | (11 << 16), 0, 0));
    const head = await this.#read(8);
    assert.equal(head[0], REPLY, "the display refused the connection");
    const setup = await this.#read(head.readUInt16LE(6) * 4);
    const [vendorLength, formats] = [setup.readUInt16LE(16), setup[21]];
    return setup.readUInt32LE(32 + padded(vendorLength) + formats * 8);
  }

  tell(request, body) {
    this.#socket.write(Buffer.concat([words(OPCODES[request] | ((1 + body.length / 4) << 16)), body]));
  }

  async ask(request, body) {
    this.tell(request, body);
    const head = await this.#read(32);
    assert.equal(head[0], REPLY, `X11 error ${head[1]}`);
    return Buffer.concat([head, await this.#read(head.readUInt32LE(4) * 4)]);
  }

  async atom(name) {
    const text = Buffer.from(name.padEnd(padded(name.length), "\0"));
    return (await this.ask("internAtom", Buffer.concat([words(name.length), text]))).readUInt32LE(8);
  }

  close() {
    this.#socket.destroy();
  }
}

/** Asks every window that is showing on the test's desktop to close. */
export async function pressCloseButton(desktop) {
  const display = new Display(desktop.env.DISPLAY);
  try {
    const tree = await display.ask("queryTree", words(await display.greet()));
    const message = [await display.atom("WM_PROTOCOLS"), await display.atom("WM_DELETE_WINDOW"), 0, 0, 0, 0];
    for (let offset = 32; offset < tree.length; offset += 4) {
      const window = tree.readUInt32LE(offset);
      const attributes = await display.ask("getWindowAttributes", words(window));
      if (attributes[26] === VIEWABLE)
        display.tell("sendEvent", words(window, 0, CLIENT_MESSAGE | (32 << 8), window, ...message));
    }
    // Any reply shows that the requests before it were carried out.
    await display.ask("getInputFocus", words());
  } finally {
    display.close();
  }
}
