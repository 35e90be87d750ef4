// Amounts are exact decimal strings. They are cut up for display, and never rounded or computed.

export function isZero(amount: string): boolean {
  return !/[1-9]/.test(amount);
}

/** The whole part in groups of three digits, and the rest from the point on. */
export function splitAmount(amount: string): { groups: string[]; fraction: string } {
  const [whole = "", decimals = ""] = amount.split(".");
  const significant = decimals.replace(/0+$/, "");
  return { groups: whole.split(/(?=(?:\d{3})+$)/), fraction: significant && `.${significant}` };
}

/** Whether a typed amount asks for all that can be paid. */
export function isMax(amount: string): boolean {
  return amount.trim().toLowerCase() === "max";
}
