import { expect, test } from "vitest";

import type { BitcoinSettings } from "../../bindings";
import { hasBadPort, toDraft, toSettings } from "./backend";

const NOTHING = {
  chain: null,
  rpc_url: null,
  cookie_file: null,
  user: null,
  password: null,
  wallet: null,
  electrum: [],
  tunnel: null,
};
const ELECTRUM: BitcoinSettings = { ...NOTHING, electrum: ["ssl://a.test:50002", "ssl://b.test:50002"] };
const REMOTE: BitcoinSettings = {
  ...NOTHING,
  chain: "signet",
  rpc_url: "http://127.0.0.1:8332",
  user: "rpc",
  password: " spaces count ",
  wallet: "cold",
  tunnel: {
    target: { host: "node.test", user: "a", port: null },
    jump: { host: "jump.test", user: "b", port: 2222 },
    identity: "key",
    remote_port: 38332,
  },
};

test.each([null, ELECTRUM, REMOTE])("settings pass through the form unchanged (%#)", (settings) => {
  expect(toSettings(toDraft(settings))).toEqual(settings);
});

test("what the form hides is not saved", () => {
  const draft = { ...toDraft(REMOTE), chain: "", servers: " ssl://a.test:50002\r\n\nssl://b.test:50002\n" };
  expect(toSettings({ ...draft, kind: "electrum" })).toEqual(ELECTRUM);
  expect(toSettings({ ...draft, login: "cookie", cookieFile: "cookie", tunnelled: false })).toEqual({
    ...NOTHING,
    rpc_url: REMOTE.rpc_url,
    cookie_file: "cookie",
    wallet: "cold",
  });
});

test.each([
  ["", false],
  [" 65535 ", false],
  ["0", true],
  ["65536", true],
  ["22x", true],
  ["1e3", true],
])("whether the port %j is bad is %s", (remotePort, bad) => {
  expect(hasBadPort(toSettings({ ...toDraft(REMOTE), remotePort }))).toBe(bad);
});
