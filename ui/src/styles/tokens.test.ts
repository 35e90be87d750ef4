import { describe, expect, test } from "vitest";

import sheet from "./tokens.css?raw";

const TEXT_MINIMUM = 4.5;
const OUTLINE_MINIMUM = 3;

function colours(css: string): Map<string | undefined, string | undefined> {
  return new Map([...css.matchAll(/--([\w-]+): #(\w{6});/g)].map(([, name, hex]) => [name, hex]));
}

/** Relative luminance, as WCAG 2 defines it. An unknown token gives NaN, which fails any check. */
function luminance(hex = ""): number {
  return [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
    const value = parseInt(hex.slice(index * 2, index * 2 + 2), 16) / 255;
    return sum + weight * (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
  }, 0);
}

describe.each([
  ["light", colours(sheet.slice(0, sheet.indexOf('[data-theme="dark"]')))],
  ["dark", colours(sheet)],
])("the %s theme meets WCAG AA", (_, theme) => {
  function check(inks: string[], papers: string[], minimum: number): void {
    for (const ink of inks) {
      for (const paper of papers) {
        const ends = [ink, paper].map((name) => luminance(theme.get(name)) + 0.05);
        expect(Math.max(...ends) / Math.min(...ends), `${ink} on ${paper}`).toBeGreaterThanOrEqual(minimum);
      }
    }
  }

  test("for text", () => {
    const papers = ["canvas", "surface", "sunken", "accent-soft", "good-soft", "warning-soft", "danger-soft"];
    check(["text", "muted", "accent-text", "good", "warning", "danger"], papers, TEXT_MINIMUM);
    check(["on-accent"], ["accent", "accent-hover"], TEXT_MINIMUM);
    check(["dusk-text", "dusk-muted"], ["dusk-top", "dusk-bottom"], TEXT_MINIMUM);
  });

  test("for the edges of inputs and the focus ring", () => {
    check(["outline", "accent"], ["canvas", "surface"], OUTLINE_MINIMUM);
  });

  test("for the zones of a timeline", () => {
    check(["zone-safe", "zone-wait", "zone-refund", "zone-danger"], ["surface"], OUTLINE_MINIMUM);
  });
});
