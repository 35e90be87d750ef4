import { expect, test } from "vitest";

import { addressGroups, assetName, isSegwitAddress, shorten, sideOfAddress } from "./address";

const SOLANA = "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk";

test.each([
  ["gloam1qqqq", "shielded"],
  ["  gloamtest1qq\nqq", "shielded"],
  ["gloam:GLOAMPRACTICE1QQQQ", "shielded"],
  [SOLANA, "public"],
  [`solana:${SOLANA}?amount=1`, "public"],
  [`${SOLANA.slice(0, 20)}\r\n${SOLANA.slice(20)}`, "public"],
  ["", null],
  ["gloam", null],
  [SOLANA.slice(0, 20), null],
  ["0x00000000000000000000000000000000000000aa", null],
])("%j is hinted as %s", (typed, side) => {
  expect(sideOfAddress(typed)).toBe(side);
});

test.each([
  [`bc1q${"w".repeat(38)}`, true],
  [`bitcoin:BCRT1Q${"W".repeat(38)}?amount=1`, true],
  [` tb1p${"w".repeat(29)}\n${"0".repeat(29)}`, true],
  ["bc1qwww", false],
  [SOLANA, false],
])("whether %j is hinted as Bitcoin's is %s", (typed, bitcoin) => {
  expect(isSegwitAddress(typed)).toBe(bitcoin);
});

test("a short shielded address keeps characters that tell it apart", () => {
  expect(shorten("gloampractice1acdeqqqqqqqqwxyz")).toBe("gloampractice1acde…wxyz");
});

test("a mint is shortened and a symbol is not", () => {
  expect(["USDC", SOLANA].map(assetName)).toEqual(["USDC", "HAgk…Kpqk"]);
});

test("grouping loses no character", () => {
  expect(addressGroups("gloamtest1acdefghjk")).toEqual(["gloamtest1", "acde", "fghj", "k"]);
  expect(addressGroups(SOLANA).join("")).toBe(SOLANA);
});
