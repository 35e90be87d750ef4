import assert from "node:assert/strict";

/** What the relayer asks for the payment under review, such as "0.002 SOL". */
export async function relayerFee(app) {
  const line = (await app.texts(".review .sum")).find((text) => /^Relayer.s fee/.test(text));
  assert.ok(line, "the review lists no relayer's fee");
  return /[\d.]+ \w+$/.exec(line)[0];
}
