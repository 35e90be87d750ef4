import { ChevronsUp, FileDown, X } from "lucide-react";
import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { Swap } from "../bindings";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Dialog } from "../components/Dialog";
import { useWallet } from "../state/snapshot";
import { useRescue } from "./rescue";
import { SavedRescue } from "./SavedRescue";

export function SwapActions({ swap }: { swap: Swap }): ReactNode {
  const { reload } = useWallet();
  const [asking, setAsking] = useState<"bump" | "cancel" | null>(null);
  const rescue = useRescue(swap.id);
  // A swap that is ready offers its rescue file higher up.
  const canSave = swap.has_rescue && swap.state !== "ready";
  const close = (): void => setAsking(null);

  return (
    <>
      {(swap.can_bump || canSave || swap.can_cancel) && (
        <div className="row">
          {swap.can_bump && (
            <Button icon={ChevronsUp} onClick={() => setAsking("bump")}>
              Bump fee
            </Button>
          )}
          {canSave && (
            <Button icon={FileDown} busy={rescue.busy} onClick={rescue.save}>
              Save rescue file
            </Button>
          )}
          {swap.can_cancel && (
            <Button icon={X} onClick={() => setAsking("cancel")}>
              Cancel swap
            </Button>
          )}
        </div>
      )}
      <SavedRescue path={rescue.path} />
      <ProblemCallout problem={rescue.problem} />
      {asking === "bump" && (
        <Dialog
          title="Bump the fee?"
          decline="Keep waiting"
          accept="Pay a higher fee"
          advised="accept"
          onAccept={() => api.bumpSwap(swap.id).then(reload)}
          onClose={close}
        >
          <p>
            This swap has a Bitcoin transaction that is waiting for a block. A higher fee, paid from your BTC, gets it
            there sooner.
          </p>
        </Dialog>
      )}
      {asking === "cancel" && (
        <Dialog
          title="Cancel this swap?"
          decline="Keep it"
          accept="Cancel it"
          advised="decline"
          onAccept={() => api.cancelSwap(swap.id).then(reload)}
          onClose={close}
        >
          {/* A swap that can be both cancelled and bumped has sent a BTC lock that is in no block yet. */}
          {swap.can_bump ? <TakingBack /> : <p>{swap.money}</p>}
          <p>A cancelled swap cannot be taken up again.</p>
        </Dialog>
      )}
    </>
  );
}

function TakingBack(): ReactNode {
  return (
    <>
      <p>Your BTC lock is sent, but not yet confirmed. Cancelling takes it back, for a network fee.</p>
      <ul className="bulleted">
        <li>A miner may still take the lock first. Gloam then refunds it once its time is up.</li>
        <li>Any later payment that spends the lock’s change is cancelled with it.</li>
      </ul>
    </>
  );
}
