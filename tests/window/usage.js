import { readdir, readFile } from "node:fs/promises";

const APP = /^\d+ \((gloam-desktop|empty-window|WebKitWebProces|WebKitNetworkPr)\) (.*)/;

/** What the shell and the web view on this desktop use. The practice network stands for remote nodes. */
export async function usage(desktop) {
  const total = { ticks: 0, megabytes: 0 };
  for (const id of (await readdir("/proc")).filter(Number)) {
    const read = (name) => readFile(`/proc/${id}/${name}`, "utf8").catch(() => "");
    const fields = APP.exec(await read("stat"))?.[2].split(" ");
    if (!fields || !(await read("environ")).includes(desktop.root)) continue;
    total.ticks += Number(fields[11]) + Number(fields[12]);
    // The proportional size counts a library that the three share only once.
    total.megabytes += Number(/^Pss:\s+(\d+)/m.exec(await read("smaps_rollup"))?.[1] ?? 0) / 1024;
  }
  return total;
}
