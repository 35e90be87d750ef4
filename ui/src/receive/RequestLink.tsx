import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { Addresses } from "../bindings";
import { Button } from "../components/Button";
import { ProblemCallout } from "../components/Callout";
import { CopyButton } from "../components/CopyButton";
import { Form } from "../components/Form";
import { Page } from "../components/Page";
import { QrCode } from "../components/QrCode";
import { SelectField } from "../components/SelectField";
import { TextField } from "../components/TextField";
import { assetName } from "../format/address";
import { useWallet } from "../state/snapshot";
import { problemAmong, problemExcept, useTask } from "../state/task";

const LEADS = {
  shielded: "A link for a private payment from another Gloam wallet.",
  solana: "A Solana Pay link to your public address.",
  bitcoin: "A BIP-21 link to your Bitcoin address.",
};

export function RequestLink({ kind, onBack }: { kind: keyof Addresses; onBack: () => void }): ReactNode {
  const { addresses, assets } = useWallet().overview;
  const offered = kind === "bitcoin" ? ["BTC"] : assets.map(({ asset }) => asset).filter((asset) => asset !== "BTC");
  const [asset, setAsset] = useState(kind === "bitcoin" ? "BTC" : "SOL");
  const [amount, setAmount] = useState("");
  const [message, setMessage] = useState("");
  const [link, setLink] = useState<string | null>(null);
  const task = useTask();

  if (link !== null) {
    return (
      <Page title="Your payment link" lead={LEADS[kind]} onBack={() => setLink(null)}>
        <section className="card receive" aria-label="Your payment link">
          <QrCode text={link} label="QR code of your payment link" />
          <p className="shared-text mono" translate="no">
            {link}
          </p>
          <CopyButton text={link} label="Copy link" />
        </section>
      </Page>
    );
  }

  const wanted = { address: addresses[kind], asset, amount, message, label: null, memo: null };
  return (
    <Page title="Request a payment" lead={LEADS[kind]} onBack={onBack}>
      <Form onSubmit={() => task.run(() => api.makeLink(wanted).then(setLink))} onEdit={task.clear}>
        <div className="amount-fields">
          <TextField
            label="Amount (optional)"
            autoFocus
            value={amount}
            onChange={setAmount}
            problem={problemAmong(task, "bad_amount")}
          />
          <SelectField
            label="Asset"
            options={offered.map((value) => ({ value, label: assetName(value) }))}
            value={asset}
            onChange={setAsset}
          />
        </div>
        <TextField
          label="What it is for (optional)"
          hint="The payer sees this. It does not go on the chain."
          value={message}
          onChange={setMessage}
          problem={problemAmong(task, "bad_link")}
        />
        <ProblemCallout problem={problemExcept(task, "bad_amount", "bad_link")} />
        <Button type="submit" look="primary" busy={task.busy}>
          Make link
        </Button>
      </Form>
    </Page>
  );
}
