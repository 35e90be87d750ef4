// Times are Unix seconds, shown in the user's locale and zone.

const day = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const full = new Intl.DateTimeFormat(undefined, { dateStyle: "long", timeStyle: "medium" });
const moment = new Intl.DateTimeFormat(undefined, {
  weekday: "short",
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
});
const stamp = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

export function shortTime(seconds: number): string {
  const date = new Date(seconds * 1000);
  const today = date.toDateString() === new Date().toDateString();
  return today ? `Today, ${clock.format(date)}` : day.format(date);
}

export function fullTime(seconds: number): string {
  return full.format(seconds * 1000);
}

/** A time as a line of a log shows it. */
export function logTime(seconds: number): string {
  return stamp.format(seconds * 1000);
}

/** A deadline, always with its day: "today" would turn false on a screen left open overnight. */
export function deadline(seconds: number): string {
  return moment.format(seconds * 1000);
}

/** A length of time in words. It is rounded down, so that it never promises more time than there is. */
export function duration(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 1) return "under a minute";
  const hours = Math.floor(minutes / 60);
  const days = Math.floor(hours / 24);
  const parts: [number, string][] =
    days > 0
      ? [
          [days, "d"],
          [hours % 24, "h"],
        ]
      : [
          [hours, "h"],
          [minutes % 60, "min"],
        ];
  return parts
    .filter(([count]) => count > 0)
    .map(([count, unit]) => `${count}\u00a0${unit}`)
    .join(" ");
}
