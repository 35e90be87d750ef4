export type Theme = "system" | "light" | "dark";

const KEY = "theme";
const systemDark = matchMedia("(prefers-color-scheme: dark)");

export function savedTheme(): Theme {
  const saved = localStorage.getItem(KEY);
  return saved === "light" || saved === "dark" ? saved : "system";
}

function paint(): void {
  const theme = savedTheme();
  const dark = theme === "system" ? systemDark.matches : theme === "dark";
  document.documentElement.dataset.theme = dark ? "dark" : "light";
}

export function saveTheme(theme: Theme): void {
  localStorage.setItem(KEY, theme);
  paint();
}

export function followTheme(): void {
  paint();
  systemDark.addEventListener("change", paint);
}
