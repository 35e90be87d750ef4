import { type ReactNode, useEffect, useState } from "react";

import { api } from "../api";
import { Callout } from "../components/Callout";
import { Deadline } from "../components/Deadline";
import { Dialog } from "../components/Dialog";

/** Shown when the user closes the window during a swap, whether or not the wallet is unlocked. */
export function ClosingWarning({ due, reload }: { due: number | null; reload: () => Promise<void> }): ReactNode {
  const [asking, setAsking] = useState(false);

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
        title="Quit during a swap?"
        decline="Keep Gloam open"
        accept="Quit anyway"
        advised="decline"
        onAccept={api.quit}
        onClose={() => setAsking(false)}
      >
        <p>A swap moves on only while Gloam is open. It picks up where it stopped when you unlock Gloam again.</p>
        {due !== null && (
          <Callout tone="warning" title="Open and unlock Gloam again by">
            <p>
              <Deadline at={due} />
            </p>
            <p>Any later, and the swap could fail or its money be lost.</p>
          </Callout>
        )}
      </Dialog>
    )
  );
}
