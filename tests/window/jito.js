import { once } from "node:events";
import { createServer } from "node:http";

const FLOOR = {
  landed_tips_25th_percentile: 0.001,
  landed_tips_50th_percentile: 0.002,
  landed_tips_75th_percentile: 0.003,
};

/** A stand-in for Jito's block engine: it has a tip floor, passes transactions to `rpcUrl`, and refuses WebSockets. */
export async function jitoStandIn(t, rpcUrl) {
  const sent = [];
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    if (request.url === "/api/v1/bundles/tip_floor") return response.end(JSON.stringify([FLOOR]));
    if (request.url === "/api/v1/getTipAccounts") return response.end(JSON.stringify({ result: [] }));
    sent.push(request.url);
    const reply = await fetch(rpcUrl, { method: "POST", headers: { "content-type": "application/json" }, body });
    response.end(await reply.text());
  });
  server.on("upgrade", (_, socket) => socket.end("HTTP/1.1 401 Unauthorized\r\n\r\n"));
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, sent };
}
