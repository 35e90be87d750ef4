/* global axe, document, window */

// With GLOAM_AUDIT=1 the tests run in the smallest window and by keyboard alone, and each screen
// that they name is checked in both themes.

import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";

export const AUDITING = Boolean(process.env.GLOAM_AUDIT);
export const SMALLEST = { width: 820, height: 600 };

async function check(theme) {
  document.documentElement.dataset.theme = theme;
  // Colours are read as they are, so any that is changing must have finished.
  const finite = document.getAnimations().filter((each) => each.effect.getTiming().iterations !== Infinity);
  finite.forEach((each) => each.finish());
  const { violations } = await axe.run({ resultTypes: ["violations"], preload: false });
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html, any }) => `${id}: ${html.slice(0, 120)} ${any[0]?.message ?? ""}`),
  );
  const wide = [document.documentElement, ...document.querySelectorAll("main, .top-bar, .card")].filter(
    (box) => box.scrollWidth > box.clientWidth + 1,
  );
  return [...found, ...wide.map((box) => `too wide: ${box.tagName} ${box.className}`)];
}

/** What is wrong with the screen. `photograph` is called in each theme. */
export async function audit(driver, photograph) {
  if (!(await driver.evaluate(() => Boolean(window.axe)))) {
    const source = await readFile(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
    await driver.evaluate(`function () { ${source}\n}`);
  }
  const faults = [];
  for (const theme of ["dark", "light"]) {
    faults.push(...(await driver.evaluate(check, theme)).map((fault) => `${theme}: ${fault}`));
    await photograph(theme);
  }
  return faults;
}
