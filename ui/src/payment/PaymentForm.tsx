import type { ReactNode } from "react";

import { api } from "../api";
import type { PaymentRequest, Proposal } from "../bindings";
import { BitcoinNote } from "../components/BitcoinNote";
import { Button } from "../components/Button";
import { Form } from "../components/Form";
import { Page } from "../components/Page";
import { PoolUnavailable } from "../components/PoolNotes";
import { Concealed } from "../state/concealed";
import { AMOUNT_CODES } from "../state/problem";
import { useWallet } from "../state/snapshot";
import { problemAmong, problemExcept, useTask } from "../state/task";
import { AmountFields } from "./AmountFields";
import { BitcoinFeeFields } from "./BitcoinFeeFields";
import { MemoField } from "./MemoField";
import { RecipientFields } from "./RecipientFields";
import { Refusal } from "./Refusal";
import { sourceOf, withoutHiddenFields } from "./request";
import { ViaField } from "./ViaField";

const PAGES = {
  deposit: { title: "Deposit", lead: "Move funds from your public balance into your shielded balance." },
  withdraw: { title: "Withdraw", lead: "Move funds from your shielded balance to a public Solana address." },
  send: { title: "Send", lead: "The address decides whether the payment is private or public." },
};

const ADDRESS_CODES = ["bad_address", "off_curve_address", "bad_link"];

interface Props {
  request: PaymentRequest;
  onChange: (request: PaymentRequest) => void;
  onCancel: () => void;
  onProposed: (request: PaymentRequest, proposal: Proposal) => void;
}

export function PaymentForm({ request, onChange, onCancel, onProposed }: Props): ReactNode {
  const { pool, bitcoin, screen } = useWallet().overview;
  const task = useTask();
  const { action } = request;
  const isBitcoin = request.asset === "BTC";
  const source = sourceOf(request);
  const needsPool = action !== "send" || source === "shielded";

  // An error goes next to its field, or under the form if this form has no such field.
  const addressCodes = request.to === null ? [] : ADDRESS_CODES;
  const memoCodes = action === "send" && !isBitcoin ? ["bad_memo"] : [];
  const feeCodes = isBitcoin ? ["bad_fee_rate"] : [];
  const refusal = problemExcept(task, ...addressCodes, ...AMOUNT_CODES, ...memoCodes, ...feeCodes, "bad_asset");

  function edit(change: Partial<PaymentRequest>): void {
    task.clear();
    onChange({ ...request, ...change });
  }

  function review(): void {
    // A blank recipient must never be taken for "withdraw to my own address".
    if (request.to?.trim() === "") task.refuse("bad_address", "Enter the recipient’s address.");
    else if (request.amount.trim() === "") task.refuse("bad_amount", "Enter an amount.");
    else if (isBitcoin && request.fee_rate?.trim() === "") task.refuse("bad_fee_rate", "Enter a fee rate.");
    else task.run(() => api.propose(withoutHiddenFields(request)).then((proposal) => onProposed(request, proposal)));
  }

  return (
    <Page {...PAGES[action]} onBack={action === "send" ? undefined : onCancel}>
      <Form onSubmit={review}>
        {action !== "deposit" && (
          <RecipientFields request={request} edit={edit} problem={problemAmong(task, ...addressCodes)} />
        )}
        <Concealed value={screen.hide_balances}>
          <AmountFields
            request={request}
            source={source}
            edit={edit}
            amountProblem={problemAmong(task, ...AMOUNT_CODES)}
            assetProblem={problemAmong(task, "bad_asset")}
          />
        </Concealed>
        {isBitcoin && <BitcoinFeeFields request={request} edit={edit} problem={problemAmong(task, ...feeCodes)} />}
        {action === "send" && !isBitcoin && (
          <MemoField
            memo={request.memo ?? ""}
            side={source}
            onChange={(memo) => edit({ memo: memo === "" ? null : memo })}
            problem={problemAmong(task, ...memoCodes)}
          />
        )}
        {source === "shielded" && <ViaField via={request.via} onChange={(via) => edit({ via })} />}
        {needsPool && <PoolUnavailable pool={pool} />}
        {isBitcoin && <BitcoinNote bitcoin={bitcoin} />}
        {refusal && <Refusal problem={refusal} request={request} onProposed={onProposed} />}
        <Button type="submit" look="primary" busy={task.busy} disabled={needsPool && pool.state === "unavailable"}>
          Review
        </Button>
      </Form>
    </Page>
  );
}
