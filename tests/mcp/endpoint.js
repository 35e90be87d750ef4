import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

function post(url, body) {
  return fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body });
}

/** Asks the sandbox directly: the witness that owes nothing to the wallet. */
export async function rpc(url, method, ...params) {
  const { result, error } = await (await post(url, JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }))).json();
  assert.equal(error, undefined);
  return result;
}

/** A way to the sandbox that can fail. It is closed when the test `t` ends. */
export async function faultyEndpoint(t, upstream) {
  const endpoint = {
    /** The methods that never reach the sandbox. */
    dropped: [],
    /** Called once, when a transaction has been passed on or dropped and before the wallet hears of it. */
    onSend: null,
  };
  async function answer(request) {
    const body = await text(request);
    const { id, method } = JSON.parse(body);
    const reply = endpoint.dropped.includes(method)
      ? JSON.stringify({ jsonrpc: "2.0", id, error: { code: -32000, message: "dropped" } })
      : await (await post(upstream, body)).text();
    if (method === "sendTransaction") {
      endpoint.onSend?.();
      endpoint.onSend = null;
    }
    return reply;
  }
  const server = createServer((request, response) =>
    answer(request).then(
      (reply) => response.end(reply),
      () => response.destroy(),
    ),
  );
  t.after(() => server.close().closeAllConnections());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return Object.assign(endpoint, { url: `http://127.0.0.1:${server.address().port}` });
}
