import { type ReactNode, use } from "react";

import { Button } from "../components/Button";
import { Paying } from "../state/paying";

interface Props {
  /** The button's label. With none there is nothing to save, and only the status is shown. */
  label: string | null;
  look?: "primary" | "secondary";
  busy: boolean;
  status: ReactNode;
}

/** The button that submits a form of settings, and beside it what became of them. */
export function SaveRow({ label, look = "primary", busy, status }: Props): ReactNode {
  const paying = use(Paying);
  return (
    <div className="row">
      {label !== null && (
        <Button type="submit" look={look} busy={busy} disabled={paying}>
          {label}
        </Button>
      )}
      <p className="hint" role="status">
        {paying ? "Wait for the payment under way to end." : status}
      </p>
    </div>
  );
}
