import type { ReactNode } from "react";

import type { Balance, PaymentRequest, Problem, Side } from "../bindings";
import { Amount } from "../components/Amount";
import { AmountField } from "../components/AmountField";
import { AssetField } from "../components/AssetField";
import { isMax, isZero } from "../format/amount";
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

  return (
    <div className="amount-fields">
      <AmountField
        autoFocus={request.action === "deposit"}
        value={request.amount}
        onChange={(amount) => edit({ amount })}
        problem={amountProblem}
        hint={
          isMax(request.amount)
            ? "As much as can be moved. The review shows the exact amount."
            : balance && <Available balance={balance} source={source} />
        }
      />
      <AssetField
        label="Asset"
        assets={assets.map(({ asset }) => asset)}
        value={request.asset}
        onChange={(asset) => edit({ asset: asset ?? request.asset })}
        problem={assetProblem}
      />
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
