import type { ReactNode } from "react";

import { api } from "../api";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Form } from "../components/Form";
import { useWallet } from "../state/snapshot";
import { problemAmong, problemExcept, useTask } from "../state/task";
import { counterpart } from "./describe";
import { Direction } from "./Direction";
import type { DraftProps } from "./draft";
import { QuantityField } from "./QuantityField";
import { ShieldedPayout } from "./ShieldedPayout";

export function OfferForm({ draft, onChange, onProposed }: DraftProps): ReactNode {
  const canShield = useWallet().overview.pool.state === "ready" && draft.asset === "BTC";
  const task = useTask();
  const give = { amount: draft.give, asset: draft.asset };
  const get = { amount: draft.get, asset: counterpart(draft.asset) };

  function review(): void {
    if (give.amount.trim() === "") task.refuse("blank_give", "Enter an amount.");
    else if (get.amount.trim() === "") task.refuse("blank_get", "Enter an amount.");
    else
      task.run(() =>
        api.proposeSwap({ how: "offer", give, get, shielded: canShield && draft.shielded }).then(onProposed),
      );
  }

  return (
    <Form onSubmit={review} onEdit={task.clear}>
      <Direction draft={draft} onChange={onChange} />
      <div className="columns">
        <QuantityField
          label="You give"
          asset={give.asset}
          value={give.amount}
          onChange={(amount) => onChange({ ...draft, give: amount })}
          problem={problemAmong(task, "blank_give")}
        />
        <QuantityField
          label="You get"
          asset={get.asset}
          value={get.amount}
          onChange={(amount) => onChange({ ...draft, get: amount })}
          problem={problemAmong(task, "blank_get")}
        />
      </div>
      {canShield && (
        <ShieldedPayout checked={draft.shielded} onChange={(shielded) => onChange({ ...draft, shielded })} />
      )}
      {/* The wallet's refusals may be about either amount, so they go under both. */}
      <ProblemCallout problem={problemExcept(task, "blank_give", "blank_get")} />
      <Button type="submit" look="primary" busy={task.busy}>
        Review
      </Button>
      <p className="hint centred">You get a short message to pass to the other person, and they pass one back.</p>
    </Form>
  );
}
