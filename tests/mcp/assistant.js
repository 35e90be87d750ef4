import assert from "node:assert/strict";

import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";

const CALL_TIMEOUT_MS = 180_000;

/** The official MCP client, on a `gloam mcp` of its own. */
export class Assistant {
  /** Every result that any assistant has been given. */
  static heard = [];
  #transport;

  /** Starts the server as a client's configuration says to. It is stopped when the test `t` ends. */
  static async connect(t, desktop, { command, args }) {
    const transport = new StdioClientTransport({ command, args, env: desktop.env, cwd: "/", stderr: "ignore" });
    const client = new Client({ name: "test", version: "1" });
    t.after(() => client.close());
    await client.connect(transport);
    return new Assistant(client, transport);
  }

  constructor(client, transport) {
    this.client = client;
    this.#transport = transport;
  }

  async result(name, args = {}) {
    const result = await this.client.callTool({ name, arguments: args }, undefined, { timeout: CALL_TIMEOUT_MS });
    Assistant.heard.push(result);
    return result;
  }

  async call(name, args) {
    const { isError, content, structuredContent } = await this.result(name, args);
    assert.ok(!isError, content[0].text);
    assert.deepEqual(JSON.parse(content[0].text), structuredContent);
    return structuredContent;
  }

  /** Checks that a call fails with this code and says how to mend it, and returns its message. */
  async refused(code, name, args) {
    const { isError, content, structuredContent } = await this.result(name, args);
    assert.ok(isError, content[0].text);
    assert.equal(structuredContent.error.code, code, content[0].text);
    assert.ok(structuredContent.error.fix);
    return structuredContent.error.message;
  }

  /** What counts against an asset's limit per day. */
  async spent(asset) {
    const { spending } = await this.call("gloam_balance");
    return spending.limits.find((limit) => limit.asset === asset).spent;
  }

  crash() {
    process.kill(this.#transport.pid, "SIGKILL");
  }
}
