import { useEffect, useRef, useState } from "react";

import { api } from "../api";
import type { PaymentRequest, Progress, Proposal } from "../bindings";
import { useSnapshot } from "../state/snapshot";
import { type Ending, endingOfResult, endingOfRejection } from "./ending";
import type { Wording } from "./kinds";

/** What the user has confirmed. */
export interface Confirmed {
  /** The payment as typed, to fill the form again if nothing was paid. A bump, a cancellation or a trade has none. */
  request: PaymentRequest | null;
  proposal: Proposal;
  wording: Wording;
}

export interface Execution extends Confirmed {
  progress: Progress | null;
  /** How the payment ended, or null while it is under way. */
  ending: Ending | null;
}

interface Executor {
  execution: Execution | null;
  start: (confirmed: Confirmed) => void;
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

  async function execute(confirmed: Confirmed): Promise<void> {
    const { proposal } = confirmed;
    if (started.current === proposal.id) return;
    started.current = proposal.id;
    setExecution({ ...confirmed, progress: null, ending: null });
    const ending = await api
      .execute(proposal.id)
      .then((result) => endingOfResult(result, proposal.kind), endingOfRejection);
    setExecution({ ...confirmed, progress: null, ending });
    await reload();
  }

  return {
    execution,
    start: (confirmed) => void execute(confirmed),
    dismiss: () => setExecution(null),
  };
}
