import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { Problem } from "../bindings";
import { Button } from "../components/Button";
import { Logo } from "../components/Logo";
import { Page } from "../components/Page";
import { isProblem } from "../state/problem";
import { useSnapshot } from "../state/snapshot";
import { SwapDueNote } from "../swaps/SwapDueNote";
import { Frame } from "./Frame";
import { PasswordPrompt } from "./PasswordPrompt";
import { Rebuild } from "./Rebuild";
import { ResetPassword } from "./ResetPassword";

export function Unlock(): ReactNode {
  const { state, reload } = useSnapshot();
  const [forgot, setForgot] = useState(false);
  const [damage, setDamage] = useState<Problem | null>(null);

  async function unlock(password: string): Promise<void> {
    try {
      await api.unlock(password);
      await reload();
    } catch (error) {
      if (isProblem(error) && error.code === "store_damaged") setDamage(error);
      else throw error;
    }
  }

  function screen(): ReactNode {
    if (damage) return <Rebuild damage={damage} onBack={() => setDamage(null)} onRebuilt={reload} />;
    if (forgot) return <ResetPassword onBack={() => setForgot(false)} />;
    return (
      <Page title="Welcome back" lead="Enter your password to unlock Gloam." emblem={<Logo size={72} />}>
        <div className="stack narrow">
          <SwapDueNote state={state} />
          <PasswordPrompt action="Unlock" submit={unlock} />
          <Button look="quiet" onClick={() => setForgot(true)}>
            Forgot password?
          </Button>
        </div>
      </Page>
    );
  }

  return <Frame state={state}>{screen()}</Frame>;
}
