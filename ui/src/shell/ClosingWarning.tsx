import { type ReactNode, useEffect, useState } from "react";

import { api } from "../api";
import type { Swap } from "../bindings";
import { Callout } from "../components/Callout";
import { Deadline } from "../components/Deadline";
import { Dialog } from "../components/Dialog";
import { isSettling } from "../swaps/describe";

const UNDER_WAY = {
  title: "Quit during a swap?",
  reason: "A swap moves on only while Gloam is open. It picks up where it stopped when you unlock Gloam again.",
  risk: "Any later, and the swap could fail or its money be lost.",
};

const SETTLING = {
  title: "Quit before a swap has settled?",
  reason:
    "The swap is complete, but its BTC claim is only a few blocks deep. While Gloam is open, it sends the claim again if a block is undone.",
  risk: "Any later, and if the claim was undone, the other side could take the BTC back.",
};

interface Props {
  due: number | null;
  /** The wallet's swaps, or none while it is locked. */
  swaps: Swap[];
  reload: () => Promise<void>;
}

/** The warning for a user who closes the window during a swap, whether or not the wallet is unlocked. */
export function ClosingWarning({ due, swaps, reload }: Props): ReactNode {
  const [asking, setAsking] = useState(false);
  const isOnlySettling = swaps.some(isSettling) && !swaps.some((swap) => swap.active);
  const { title, reason, risk } = isOnlySettling ? SETTLING : UNDER_WAY;

  useEffect(() => {
    const listening = api.onClosing(() => {
      setAsking(true);
      void reload();
    });
    return () => void listening.then((stop) => stop());
  }, [reload]);

  return (
    asking && (
      <Dialog
        title={title}
        decline="Keep Gloam open"
        accept="Quit anyway"
        advised="decline"
        onAccept={api.quit}
        onClose={() => setAsking(false)}
      >
        <p>{reason}</p>
        {due !== null && (
          <Callout tone="warning" title="Open and unlock Gloam again by">
            <p>
              <Deadline at={due} />
            </p>
            <p>{risk}</p>
          </Callout>
        )}
      </Dialog>
    )
  );
}
