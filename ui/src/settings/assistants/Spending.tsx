import { type ReactNode, useEffect, useRef, useState } from "react";

import { api } from "../../api";
import type { AssistantAccess } from "../../bindings";
import { Address } from "../../components/Address";
import { Amount } from "../../components/Amount";
import { Button } from "../../components/Button";
import { ProblemCallout } from "../../components/Callout";
import { useWallet } from "../../state/snapshot";
import { useTask } from "../../state/task";
import { GrantForm } from "./GrantForm";

/** What assistants may spend on this network. */
export function Spending({ access }: { access: AssistantAccess }): ReactNode {
  const { reload } = useWallet();
  // Null until the form is first opened.
  const [editing, setEditing] = useState<boolean | null>(null);
  const part = useRef<HTMLDivElement>(null);
  const task = useTask();
  const granted = access.limits.length > 0;

  // The button that was pressed has gone, and would take the focus with it.
  useEffect(() => {
    if (editing !== null) part.current?.querySelector<HTMLElement>("input, button")?.focus();
  }, [editing]);

  return (
    <div ref={part} className="assistant-part spending">
      <div className="row">
        <h3>Spending on this network</h3>
        <span className={granted ? "tag info" : "tag plain"}>{granted ? "Within limits" : "Read-only"}</span>
      </div>
      {editing ? (
        <GrantForm access={access} onClose={() => setEditing(false)} />
      ) : (
        <>
          {granted ? <Limits access={access} /> : <p className="hint">Assistants cannot pay until you set limits.</p>}
          <ProblemCallout problem={task.problem} />
          <div className="row">
            <Button onClick={() => setEditing(true)}>{granted ? "Change limits" : "Set limits"}</Button>
            {granted && (
              <Button busy={task.busy} onClick={() => task.run(() => api.revokeSpending().then(reload))}>
                Revoke on all networks
              </Button>
            )}
          </div>
        </>
      )}
    </div>
  );
}

function Limits({ access: { limits, recipients } }: { access: AssistantAccess }): ReactNode {
  return (
    <>
      <table className="limits">
        <thead>
          <tr>
            <th scope="col">Per payment</th>
            <th scope="col">Per day</th>
            <th scope="col">Left now</th>
          </tr>
        </thead>
        <tbody>
          {limits.map(({ asset, per_payment, per_day, left }) => (
            <tr key={asset}>
              {[per_payment, per_day, left].map((amount, column) => (
                <td key={column}>
                  <Amount amount={amount} asset={asset} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <p className="hint">
        Fees are included, and a day is any 24 hours.{" "}
        {recipients.length === 0 ? "Assistants can pay anyone." : "Besides this wallet, assistants can pay only:"}
      </p>
      {recipients.length > 0 && (
        <ul className="recipients">
          {recipients.map((recipient) => (
            <li key={recipient}>
              <Address value={recipient} />
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
