import { ChevronDown } from "lucide-react";
import type { ReactNode } from "react";

import type { Balance, PaymentRequest, Problem, Side } from "../bindings";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { Field } from "../components/Field";
import { assetName, isUnknownToken } from "../format/address";
import { isZero } from "../format/amount";
import { useWallet } from "../state/snapshot";

interface Props {
  request: PaymentRequest;
  /** The balance that pays, once the address has decided it. */
  source: Side | null;
  edit: (change: Partial<PaymentRequest>) => void;
  amountProblem: Problem | null;
  assetProblem: Problem | null;
}

export function AmountFields({ request, source, edit, amountProblem, assetProblem }: Props): ReactNode {
  const assets = useWallet().overview.assets.filter(({ asset }) => asset !== "BTC" || request.action === "send");
  const balance = assets.find(({ asset }) => asset === request.asset);
  const max = request.amount.trim().toLowerCase() === "max";

  return (
    <div className="amount-fields">
      <Field
        label="Amount"
        problem={amountProblem}
        hint={
          max
            ? "As much as can be moved. The review shows the exact amount."
            : balance && <Available balance={balance} source={source} />
        }
      >
        {(control) => (
          <div className="with-button">
            <input
              {...control}
              className="input large"
              inputMode="decimal"
              placeholder="0"
              autoFocus={request.action === "deposit"}
              value={request.amount}
              onChange={(event) => edit({ amount: event.target.value })}
            />
            <Button look="quiet" small aria-pressed={max} onClick={() => edit({ amount: max ? "" : "max" })}>
              Max
            </Button>
          </div>
        )}
      </Field>
      <Field label="Asset" problem={assetProblem}>
        {(control) => (
          <div className="select">
            <select
              {...control}
              className="input large"
              value={request.asset}
              onChange={(event) => edit({ asset: event.target.value })}
            >
              {/* Without its option, the list would show one asset while the request named another. */}
              {[...assets.map(({ asset }) => asset), ...(balance ? [] : [request.asset])].map((asset) => (
                <option key={asset} value={asset}>
                  {isUnknownToken(asset) ? `${assetName(asset)} (unknown token)` : asset}
                </option>
              ))}
            </select>
            <ChevronDown />
          </div>
        )}
      </Field>
    </div>
  );
}

function Available({ balance, source }: { balance: Balance; source: Side | null }): ReactNode {
  const show = (amount: string): ReactNode => <Amount amount={amount} asset={balance.asset} />;
  if (source === null) {
    return (
      <>
        {show(balance.shielded)} shielded · {show(balance.public)} public
      </>
    );
  }
  return (
    <>
      {show(balance[source])} in your {source} balance
      {source === "shielded" && !isZero(balance.pending) && <>, and {show(balance.pending)} pending</>}
    </>
  );
}
