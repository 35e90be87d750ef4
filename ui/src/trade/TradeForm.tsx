import { ArrowRightLeft } from "lucide-react";
import type { ReactNode } from "react";

import { api } from "../api";
import type { TradeProposal } from "../bindings";
import { Amount } from "../components/Amount";
import { AmountField } from "../components/AmountField";
import { AssetField } from "../components/AssetField";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { Choices } from "../components/Choices";
import { Form } from "../components/Form";
import { TextField } from "../components/TextField";
import { isMax } from "../format/amount";
import { SPEEDS } from "../payment/speeds";
import { AMOUNT_CODES } from "../state/problem";
import { useWallet } from "../state/snapshot";
import { problemAmong, problemExcept, useTask } from "../state/task";
import type { Draft } from "./draft";

interface Props {
  draft: Draft;
  onChange: (draft: Draft) => void;
  onProposed: (proposal: TradeProposal) => void;
}

export function TradeForm({ draft, onChange, onProposed }: Props): ReactNode {
  const balances = useWallet().overview.assets.filter(({ asset }) => asset !== "BTC");
  const task = useTask();
  const { amount, asset, get, mint, slippage, speed } = draft;
  const assets = balances.map((balance) => balance.asset);
  const held = balances.find((balance) => balance.asset === asset)?.public ?? "0";
  const assetProblem = problemAmong(task, "bad_asset");

  function edit(change: Partial<Draft>): void {
    task.clear();
    onChange({ ...draft, ...change });
  }

  function review(): void {
    const request = { amount, asset, get: get ?? mint, slippage, speed, at_least: null };
    if (amount.trim() === "") task.refuse("bad_amount", "Enter an amount.");
    else if (request.get.trim() === "") task.refuse("bad_asset", "Enter the token’s mint address.");
    else task.run(() => api.proposeTrade(request).then(onProposed));
  }

  return (
    <Form onSubmit={review}>
      <div className="trade-pair">
        <AssetField
          label="You give"
          assets={assets}
          value={asset}
          onChange={(next) => edit({ asset: next ?? asset })}
        />
        <Button
          look="quiet"
          icon={ArrowRightLeft}
          aria-label="Trade the other way"
          title="Trade the other way"
          disabled={get === null}
          // The amount belongs to its asset: 500 USDC must not turn into 500 SOL.
          onClick={() => edit({ asset: get ?? asset, get: asset, amount: "" })}
        />
        <AssetField
          label="You get"
          takesOthers
          assets={assets}
          value={get}
          onChange={(next) => edit({ get: next })}
          problem={get === null ? null : assetProblem}
        />
      </div>
      {get === null && (
        <TextField
          label="Token mint"
          hint="Take it from a source that you trust. Anyone can give a token any name."
          value={mint}
          onChange={(text) => edit({ mint: text })}
          problem={assetProblem}
        />
      )}
      <AmountField
        value={amount}
        onChange={(text) => edit({ amount: text })}
        problem={problemAmong(task, ...AMOUNT_CODES)}
        hint={
          isMax(amount) && asset === "SOL" ? (
            "All but 0.01 SOL, which is kept for fees and rent."
          ) : (
            <>
              <Amount amount={held} asset={asset} /> in your public balance
            </>
          )
        }
      />
      <div className="columns">
        <TextField
          label="Slippage, in percent"
          hint="How far below the quote the trade may end."
          value={slippage}
          onChange={(text) => edit({ slippage: text })}
          problem={problemAmong(task, "bad_percent")}
        />
        <Choices
          legend="Speed"
          look="segments"
          choices={SPEEDS}
          value={speed}
          onChange={(next) => edit({ speed: next })}
        />
      </div>
      <ProblemCallout problem={problemExcept(task, ...AMOUNT_CODES, "bad_asset", "bad_percent")} />
      <Button type="submit" look="primary" busy={task.busy}>
        Get a quote
      </Button>
      <p className="hint centred">A quote shows your public address and this trade to Jupiter.</p>
    </Form>
  );
}
