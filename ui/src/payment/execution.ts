import { useEffect, useRef, useState } from "react";

import { api } from "../api";
import type { PaymentRequest, Progress, Proposal } from "../bindings";
import { useSnapshot } from "../state/snapshot";
import { type Ending, endingOfReceipt, endingOfRejection } from "./ending";
import { BUMP, KINDS, type Wording } from "./kinds";

export interface Execution {
  /** As typed, to fill the form again if nothing was paid. A fee bump or a trade has none. */
  request: PaymentRequest | null;
  proposal: Proposal;
  progress: Progress | null;
  /** Null while it is under way. */
  ending: Ending | null;
}

export function wordingOf({ request, proposal }: Pick<Execution, "request" | "proposal">): Wording {
  return request || proposal.kind === "trade" ? KINDS[proposal.kind] : BUMP;
}

interface Executor {
  execution: Execution | null;
  start: (request: PaymentRequest | null, proposal: Proposal) => void;
  dismiss: () => void;
}

/** Follows a payment from its confirmation by the user until its outcome is dismissed. */
export function useExecution(): Executor {
  const { reload } = useSnapshot();
  const [execution, setExecution] = useState<Execution | null>(null);
  // A second call for one proposal would be refused, and that refusal would read as "nothing was paid".
  const started = useRef<string | null>(null);

  useEffect(() => {
    const listening = api.onProgress((progress) =>
      setExecution((old) => (old?.proposal.id === progress.id ? { ...old, progress } : old)),
    );
    return () => void listening.then((stop) => stop());
  }, []);

  async function execute(request: PaymentRequest | null, proposal: Proposal): Promise<void> {
    if (started.current === proposal.id) return;
    started.current = proposal.id;
    setExecution({ request, proposal, progress: null, ending: null });
    const ending = await api
      .execute(proposal.id)
      .then((receipt) => endingOfReceipt(receipt, proposal.kind), endingOfRejection);
    setExecution({ request, proposal, progress: null, ending });
    await reload();
  }

  return {
    execution,
    start: (request, proposal) => void execute(request, proposal),
    dismiss: () => setExecution(null),
  };
}
