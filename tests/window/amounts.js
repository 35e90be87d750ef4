// Exact sums of amounts as the window writes them, such as "0.5 BTC".

// Enough for both SOL and BTC.
const DECIMALS = 9;

function units(amount) {
  const [whole, fraction = ""] = amount.split(" ")[0].split(".");
  return BigInt(whole + fraction.padEnd(DECIMALS, "0"));
}

/** The number that is left of `start` after each of `taken`. */
export function minus(start, ...taken) {
  const left = taken.reduce((sum, amount) => sum - units(amount), units(start));
  const digits = left.toString().padStart(DECIMALS + 1, "0");
  return `${digits.slice(0, -DECIMALS)}.${digits.slice(-DECIMALS)}`.replace(/\.?0+$/, "");
}
