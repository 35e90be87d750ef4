import type { ReactNode } from "react";

import { api } from "../../api";
import { ProblemCallout } from "../../components/Callout";
import { Checkbox } from "../../components/Checkbox";
import { CopyButton } from "../../components/CopyButton";
import { useAnswer } from "../../state/answer";
import { useWallet } from "../../state/snapshot";
import { useTask } from "../../state/task";
import { Spending } from "./Spending";

export function Assistants(): ReactNode {
  const { overview, state, reload } = useWallet();
  const task = useTask();
  // Each reading of the wallet brings a new overview, so what is left follows the payments.
  const { answer: access, problem } = useAnswer(api.assistantAccess, overview);

  if (!access) return problem ? <ProblemCallout problem={problem} /> : <p className="hint">Reading the limits…</p>;
  return (
    <>
      <Checkbox
        label="Let assistants use this wallet while Gloam is unlocked"
        description="An AI assistant, and the company that runs it, can then see your balances and history, shielded ones too. It never sees your keys."
        checked={access.enabled}
        onChange={(enabled) => task.run(() => api.enableAssistants(enabled).then(reload))}
      />
      <ProblemCallout problem={task.problem ?? problem} />
      <div className="assistant-part">
        <h3>Configuration</h3>
        <p className="hint">Paste this into your MCP client’s settings. It holds no password.</p>
        <div className="configuration">
          <pre className="mono" translate="no">
            {access.configuration}
          </pre>
          <CopyButton compact text={access.configuration} label="Copy configuration" />
        </div>
      </div>
      {/* A form that was begun for one network must not be saved on another. */}
      {access.enabled && !overview.watch_only && <Spending key={state.network} access={access} />}
    </>
  );
}
