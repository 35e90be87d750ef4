import { Check, Copy, X } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";

import { Button } from "./Button";

const FEEDBACK_MS = 2000;

interface Props {
  text: string;
  label: string;
  /** Whether the button shows its icon alone. */
  compact?: boolean;
}

export function CopyButton({ text, label, compact }: Props): ReactNode {
  const [result, setResult] = useState<"Copied" | "Could not copy" | null>(null);

  useEffect(() => {
    if (!result) return undefined;
    const timer = setTimeout(() => setResult(null), FEEDBACK_MS);
    return () => clearTimeout(timer);
  }, [result]);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setResult("Copied");
    } catch {
      // Staying silent would let the user paste whichever address was copied before.
      setResult("Could not copy");
    }
  }

  return (
    <Button
      look={compact ? "quiet" : "primary"}
      small={compact}
      icon={result === null ? Copy : result === "Copied" ? Check : X}
      title={compact ? label : undefined}
      onClick={() => void copy()}
    >
      <span className={compact && result !== "Could not copy" ? "unseen" : undefined} aria-live="polite">
        {result ?? label}
      </span>
    </Button>
  );
}
