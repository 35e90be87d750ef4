import { expect, test, vi } from "vitest";

import { coalesce } from "./coalesce";

test("a burst of calls during a run causes one more run, after it", async () => {
  const finish: (() => void)[] = [];
  const reload = coalesce(() => new Promise((resolve) => finish.push(resolve)));
  const first = reload();
  await Promise.resolve();

  const burst = Promise.all([reload(), reload(), reload()]);
  await Promise.resolve();
  expect(finish).toHaveLength(1);

  finish[0]?.();
  await first;
  finish[1]?.();
  await burst;
  expect(finish).toHaveLength(2);
});

test("a failed run does not block the next", async () => {
  const reload = coalesce(vi.fn<() => Promise<void>>().mockRejectedValueOnce("broken").mockResolvedValue());
  await expect(reload()).rejects.toBe("broken");
  await expect(reload()).resolves.toBeUndefined();
});
