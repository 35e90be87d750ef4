import type { Speed } from "../bindings";

export const SPEEDS: { value: Speed; label: string }[] = [
  { value: "slow", label: "Slow" },
  { value: "normal", label: "Normal" },
  { value: "fast", label: "Fast" },
];

export const SPEED_HINT = "A faster payment costs more. The review shows the fee.";
