import { type ReactNode, useState } from "react";

import { Spinner } from "./components/Spinner";
import { Onboarding } from "./setup/Onboarding";
import { Unlock } from "./setup/Unlock";
import { Unreadable } from "./setup/Unreadable";
import { ClosingWarning } from "./shell/ClosingWarning";
import { Shell } from "./shell/Shell";
import { SnapshotContext, type Snapshot, useLiveSnapshot } from "./state/snapshot";

export function App(): ReactNode {
  const { snapshot, problem, reload } = useLiveSnapshot();
  return (
    <>
      {problem && <Unreadable problem={problem} state={snapshot?.state} reload={reload} />}
      {snapshot && (
        // Hidden, not unmounted: a failed read must not lose a new phrase or a payment's outcome.
        <div className="window" hidden={problem !== null}>
          <SnapshotContext value={snapshot}>
            <Phase snapshot={snapshot} />
          </SnapshotContext>
        </div>
      )}
      {!snapshot && !problem && (
        <p className="opening" role="status">
          <Spinner /> Opening Gloam…
        </p>
      )}
      <ClosingWarning due={snapshot?.state.swap_due ?? null} swaps={snapshot?.contents?.swaps ?? []} reload={reload} />
    </>
  );
}

function Phase({ snapshot }: { snapshot: Snapshot }): ReactNode {
  const { phase } = snapshot.state;
  // A new wallet is unlocked as soon as it is saved, but onboarding has yet to show its phrase.
  const [onboarding, setOnboarding] = useState(phase === "new");
  if (phase === "new" && !onboarding) setOnboarding(true);
  if (phase === "locked" && onboarding) setOnboarding(false);

  if (phase === "locked") return <Unlock />;
  if (onboarding || !snapshot.contents) return <Onboarding onDone={() => setOnboarding(false)} />;
  return <Shell />;
}
