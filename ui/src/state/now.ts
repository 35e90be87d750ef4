import { useEffect, useState } from "react";

// Time left is shown in minutes, and a window that waits for hours should be asleep.
const TICK_MS = 30_000;

const read = (): number => Math.floor(Date.now() / 1000);

/** This computer's clock in Unix seconds, a tick behind at most. */
export function useNow(): number {
  const [now, setNow] = useState(read);
  useEffect(() => {
    const timer = setInterval(() => setNow(read()), TICK_MS);
    return () => clearInterval(timer);
  }, []);
  return now;
}
