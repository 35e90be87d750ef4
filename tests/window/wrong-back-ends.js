// Back ends that pass most calls on to a real one, and are wrong about what a swap depends on.

import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { connect, createServer } from "node:net";
import { createInterface } from "node:readline";

const CLOCK_SYSVAR = "SysvarC1ock11111111111111111111111111111111";

/** A Solana endpoint that shows no account of `program`. Its clock is `lag` seconds slow, which the test may change. */
export async function wrongEndpoint(t, rpcUrl, program) {
  const endpoint = { lag: 0 };

  function shown(address, account) {
    if (account?.owner === program) return null;
    if (address !== CLOCK_SYSVAR) return account;
    const clock = Buffer.from(account.data[0], "base64");
    const timeAt = clock.length - 8;
    clock.writeBigInt64LE(clock.readBigInt64LE(timeAt) - BigInt(endpoint.lag), timeAt);
    return { ...account, data: [clock.toString("base64"), "base64"] };
  }

  async function answer(request) {
    const body = Buffer.concat(await request.toArray());
    const passed = await fetch(rpcUrl, { method: "POST", headers: { "content-type": "application/json" }, body });
    const reply = await passed.json();
    const { method, params } = JSON.parse(body);
    const { result } = reply;
    if (result && method === "getAccountInfo") result.value = shown(params[0], result.value);
    if (result && method === "getMultipleAccounts")
      result.value = result.value.map((account, index) => shown(params[0][index], account));
    return JSON.stringify(reply);
  }

  const server = createHttpServer((request, response) =>
    answer(request).then(
      (reply) => response.end(reply),
      (error) => response.writeHead(502).end(String(error)),
    ),
  );
  t.after(() => server.close().closeAllConnections());
  return Object.assign(endpoint, { host: await listen(server) });
}

const LIES = {
  "blockchain.transaction.broadcast": ([hex]) => txid(Buffer.from(hex, "hex")),
  "blockchain.scripthash.subscribe": () => null,
  "blockchain.scripthash.get_history": () => [],
};

/** An Electrum server that shows no address as used, and accepts transactions without passing them on. */
export async function wrongElectrum(t, url) {
  const { hostname, port } = new URL(url);
  const server = createServer({ noDelay: true }, (wallet) => {
    const real = connect({ host: hostname, port: Number(port), noDelay: true });
    const hangUp = () => [wallet, real].forEach((socket) => socket.destroy());
    const onLine = (socket, handle) =>
      createInterface({ input: socket.on("close", hangUp) })
        .on("error", hangUp)
        .on("line", handle);

    // No subscription to a script reaches the real server, so it sends no notification of one.
    onLine(real, (line) => wallet.write(`${line}\n`));
    onLine(wallet, (line) => {
      const { id, method, params } = JSON.parse(line);
      if (method in LIES) wallet.write(`${JSON.stringify({ jsonrpc: "2.0", id, result: LIES[method](params) })}\n`);
      else real.write(`${line}\n`);
    });
  });
  t.after(() => server.close());
  return { host: await listen(server) };
}

/** A maker that gets every offer. While `losesReplies`, which the test may change, its replies do not arrive. */
export async function unreliableMaker(t, url) {
  const maker = { losesReplies: false };

  async function pass(request, response) {
    const { method } = request;
    const body = method === "POST" ? Buffer.concat(await request.toArray()) : null;
    const reply = await fetch(url + request.url, { method, headers: { "content-type": "application/json" }, body });
    const text = await reply.text();
    if (maker.losesReplies && method === "POST") response.destroy();
    else response.writeHead(reply.status).end(text);
  }

  const server = createHttpServer((request, response) => pass(request, response).catch(() => response.destroy()));
  t.after(() => server.close().closeAllConnections());
  return Object.assign(maker, { host: await listen(server) });
}

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `127.0.0.1:${server.address().port}`;
}

/** The hash of a SegWit transaction without its marker and witnesses. Every count and length must be under 253. */
function txid(transaction) {
  let at = 6;
  for (let inputs = transaction[at++]; inputs > 0; inputs--) at += 36 + 1 + transaction[at + 36] + 4;
  for (let outputs = transaction[at++]; outputs > 0; outputs--) at += 8 + 1 + transaction[at + 8];
  const stripped = Buffer.concat([transaction.subarray(0, 4), transaction.subarray(6, at), transaction.subarray(-4)]);
  const sha256 = (bytes) => createHash("sha256").update(bytes).digest();
  return sha256(sha256(stripped)).reverse().toString("hex");
}
