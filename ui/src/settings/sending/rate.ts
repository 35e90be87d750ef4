/**
 * A route's rate limit as it is typed. What is not a number becomes zero, which the wallet refuses with the reason.
 * So does `1,000`, which could be one or a thousand.
 */
export function parseRate(typed: string): number | null {
  const text = typed.trim();
  if (text === "") return null;
  return /^[1-9]\d{0,2},\d{3}$/.test(text) ? 0 : Number(text.replace(",", ".")) || 0;
}
