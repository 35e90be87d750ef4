// The window's copy of the wallet's state, read again whenever the wallet says that it changed.

import { createContext, use, useEffect, useState } from "react";

import { api } from "../api";
import type { AppState, HistoryPage, Overview, Problem, Swap } from "../bindings";
import { coalesce } from "./coalesce";
import { toProblem } from "./problem";

interface Contents {
  overview: Overview;
  /** The newest page of the history. */
  history: HistoryPage;
  swaps: Swap[];
}

export interface Snapshot {
  state: AppState;
  /** The wallet's balances, history and swaps, or null unless it is unlocked. */
  contents: Contents | null;
  /** Reads the wallet again. It resolves once the screen shows all that happened before the call, and never rejects. */
  reload: () => Promise<void>;
}

export const SnapshotContext = createContext<Snapshot | null>(null);

export function useSnapshot(): Snapshot {
  const snapshot = use(SnapshotContext);
  if (!snapshot) throw new Error("no snapshot has been read");
  return snapshot;
}

/** The snapshot and its contents, for screens that exist only while the wallet is unlocked. */
export function useWallet(): Omit<Snapshot, "contents"> & Contents {
  const { contents, ...rest } = useSnapshot();
  if (!contents) throw new Error("the wallet is locked");
  return { ...rest, ...contents };
}

async function read(): Promise<Omit<Snapshot, "reload">> {
  const state = await api.appState();
  if (state.phase !== "unlocked") return { state, contents: null };

  const [contents] = await Promise.allSettled([Promise.all([api.overview(), api.history(0, false), api.swaps()])]);
  // A lock or a change of network between the calls would put balances under the wrong label.
  const after = await api.appState();
  if (after.phase !== state.phase || after.network !== state.network) return read();
  if (contents.status === "rejected") throw contents.reason;

  const [overview, history, swaps] = contents.value;
  return { state: after, contents: { overview, history, swaps } };
}

interface LiveSnapshot {
  /** The last snapshot that could be read. */
  snapshot: Snapshot | null;
  problem: Problem | null;
  reload: () => Promise<void>;
}

export function useLiveSnapshot(): LiveSnapshot {
  const [latest, setLatest] = useState<Omit<Snapshot, "reload"> | null>(null);
  const [problem, setProblem] = useState<Problem | null>(null);
  const [reload] = useState(() =>
    coalesce(async () => {
      try {
        setLatest(await read());
        setProblem(null);
      } catch (error) {
        setProblem(toProblem(error));
      }
    }),
  );

  useEffect(() => {
    const listening = api.onChanged(() => void reload());
    // Reading only once the listener is in place leaves no gap for a change to fall into.
    listening.then(reload, (error: unknown) => setProblem(toProblem(error)));
    return () => void listening.then((stop) => stop());
  }, [reload]);

  return { snapshot: latest && { ...latest, reload }, problem, reload };
}
