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
          <p>{swap.money} A cancelled swap cannot be taken up again.</p>
        </Dialog>
      )}
    </>
  );
}
