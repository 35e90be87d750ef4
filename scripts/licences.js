// Fails unless everything that is built into Gloam has a licence that Gloam can be shipped under.
// With --notices, it also prints each one's name and licence text, for a package.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

import satisfies from "spdx-satisfies";

const ALLOWED = [
  ...["0BSD", "Apache-2.0", "Apache-2.0 WITH LLVM-exception", "BSD-2-Clause", "BSD-3-Clause", "bzip2-1.0.6", "CC0-1.0"],
  ...["CDLA-Permissive-2.0", "ISC", "MIT", "MITNFA", "NCSA", "OFL-1.1", "Unicode-3.0", "Zlib"],
  // Its terms bind only the library's own files, which Gloam does not change.
  "MPL-2.0",
];
/** Crates whose manifest names a file and no licence, and what that file is. */
const IN_A_FILE = { "solana-config-interface": "Apache-2.0" };

function crates(manifest) {
  const args = ["metadata", "--format-version", "1", "--locked", "--manifest-path", manifest];
  const { packages } = JSON.parse(execFileSync("cargo", args, { maxBuffer: 1 << 28 }));
  return packages
    .filter(({ source }) => source)
    .map(({ name, version, license, manifest_path }) => ({
      name: `${name} ${version}`,
      // Older manifests write a choice with a slash.
      licence: (license ?? IN_A_FILE[name])?.replaceAll(/\s*\/\s*/g, " OR "),
      folder: dirname(manifest_path),
    }));
}

function npmPackages() {
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  return Object.entries(packages)
    .filter(([folder, { dev, devOptional }]) => folder && !dev && !devOptional)
    .map(([folder, { version, license }]) => ({
      name: `${folder.split("node_modules/").pop()} ${version}`,
      licence: license,
      folder,
    }));
}

function isAllowed(licence) {
  try {
    return satisfies(licence, ALLOWED);
  } catch {
    return false;
  }
}

/** Each text once, after the names of all that come with it. */
function notices(dependencies) {
  const byText = new Map();
  for (const { name, licence, folder } of dependencies) {
    const files = readdirSync(folder, { withFileTypes: true }).filter(
      (file) => file.isFile() && /^(licen[cs]e|copying|notice)/i.test(file.name),
    );
    const texts = files.map((file) => readFileSync(join(folder, file.name), "utf8").trim());
    for (const text of texts.length > 0 ? texts : [licence])
      byText.set(text, [...(byText.get(text) ?? []), `${name} (${licence})`]);
  }
  return [...byText].map(([text, names]) => `${"=".repeat(80)}\n${names.join("\n")}\n\n${text}\n`).join("\n");
}

const dependencies = [...crates("Cargo.toml"), ...crates("programs/Cargo.toml"), ...npmPackages()];
for (const { name, licence } of dependencies.filter(({ licence }) => !isAllowed(licence))) {
  console.error(`${name} has a licence that is not allowed: ${licence ?? "none is named"}`);
  process.exitCode = 1;
}
if (process.argv.includes("--notices")) process.stdout.write(notices(dependencies));
