import { type ReactNode, useState } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { Emblem } from "../components/Emblem";
import { KeyStoreNote } from "../components/KeyStoreNote";
import { Page } from "../components/Page";
import { useSnapshot } from "../state/snapshot";
import { Backup } from "./Backup";
import { Frame } from "./Frame";
import { NewPasswordForm } from "./NewPasswordForm";
import { Restore } from "./Restore";
import { Watch } from "./Watch";
import { Welcome } from "./Welcome";

type Step =
  { name: "welcome" | "create" | "restore" | "watch" | "created" | "restored" } | { name: "backup"; words: string[] };

export function Onboarding({ onDone }: { onDone: () => void }): ReactNode {
  const { state, contents, reload } = useSnapshot();
  const [step, setStep] = useState<Step>({ name: "welcome" });
  const toWelcome = (): void => setStep({ name: "welcome" });
  const toCreated = (): void => setStep({ name: "created" });

  async function create(password: string): Promise<void> {
    const words = await api.createWallet(password);
    await reload();
    setStep({ name: "backup", words });
  }

  function screen(): ReactNode {
    switch (step.name) {
      case "welcome":
        return (
          <Welcome
            onCreate={() => setStep({ name: "create" })}
            onRestore={() => setStep({ name: "restore" })}
            onWatch={() => setStep({ name: "watch" })}
          />
        );
      case "create":
        return (
          <Page
            title="Choose a password"
            lead="It unlocks Gloam on this computer. If you forget it, your recovery phrase lets you set a new one."
            onBack={toWelcome}
          >
            <NewPasswordForm autoFocus action="Create wallet" save={create} />
          </Page>
        );
      case "backup":
        return <Backup words={step.words} passphrase={null} onConfirmed={toCreated} onLater={toCreated} />;
      case "restore":
        return <Restore onBack={toWelcome} onRestored={() => setStep({ name: "restored" })} />;
      case "watch":
        return <Watch onBack={toWelcome} onWatching={() => setStep({ name: "restored" })} />;
      case "created":
        return <Ready lead="Add funds, deposit them into your shielded balance, and pay privately." onDone={onDone} />;
      case "restored":
        return <Ready lead="Balances, payments and memos appear as Gloam reads them from the chain." onDone={onDone} />;
    }
  }

  return (
    <Frame state={state} watchOnly={contents?.overview.watch_only}>
      {screen()}
    </Frame>
  );
}

function Ready({ lead, onDone }: { lead: string; onDone: () => void }): ReactNode {
  const { state, contents } = useSnapshot();
  return (
    <Page title="Your wallet is ready" lead={lead} emblem={<Emblem look="done" />}>
      <KeyStoreNote state={state} watchOnly={contents?.overview.watch_only ?? false} />
      <Button look="primary" onClick={onDone}>
        Open wallet
      </Button>
    </Page>
  );
}
