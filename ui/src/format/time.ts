// Times are Unix seconds, shown in the user's locale and zone.

const day = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const full = new Intl.DateTimeFormat(undefined, { dateStyle: "long", timeStyle: "medium" });

export function shortTime(seconds: number): string {
  const date = new Date(seconds * 1000);
  const today = date.toDateString() === new Date().toDateString();
  return today ? `Today, ${clock.format(date)}` : day.format(date);
}

export function fullTime(seconds: number): string {
  return full.format(seconds * 1000);
}
