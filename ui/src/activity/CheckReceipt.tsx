import { type ReactNode, useState } from "react";

import { api } from "../api";
import type { CheckedReceipt } from "../bindings";
import { Button } from "../components/Button";
import { Emblem } from "../components/Emblem";
import { AddressFact, Fact, Facts } from "../components/Facts";
import { Form } from "../components/Form";
import { Headline } from "../components/Headline";
import { Memo } from "../components/Memo";
import { Page } from "../components/Page";
import { TextArea } from "../components/TextArea";
import { isUnknownToken } from "../format/address";
import { useTask } from "../state/task";

export function CheckReceipt({ onBack }: { onBack: () => void }): ReactNode {
  const [text, setText] = useState("");
  const [checked, setChecked] = useState<CheckedReceipt | null>(null);
  const task = useTask();

  function check(): void {
    if (text.trim() === "") task.refuse("bad_receipt", "Paste a receipt.");
    else task.run(() => api.checkReceipt(text).then(setChecked));
  }

  if (checked) return <Proved payment={checked} onDone={onBack} />;
  return (
    <Page
      title="Check a receipt"
      lead="Gloam looks on the chain for the private payment that it claims."
      onBack={onBack}
    >
      <Form onSubmit={check} onEdit={task.clear}>
        <TextArea
          label="Receipt"
          rows={6}
          autoFocus
          enterSubmits
          value={text}
          onChange={setText}
          problem={task.problem}
        />
        <Button type="submit" look="primary" busy={task.busy}>
          Check
        </Button>
      </Form>
    </Page>
  );
}

function Proved({ payment, onDone }: { payment: CheckedReceipt; onDone: () => void }): ReactNode {
  const { asset, to, memo, signature } = payment;
  return (
    <Page
      title="This payment was made"
      lead="A receipt proves the payment, but not who made it."
      emblem={<Emblem look="done" />}
    >
      <Headline of={payment} />
      <div className="card padded">
        <Facts>
          <AddressFact label="Recipient" value={to} />
          {isUnknownToken(asset) && <AddressFact label="Token mint" value={asset} />}
          {memo && (
            <Fact label="Private memo">
              <Memo text={memo} />
            </Fact>
          )}
          <AddressFact label="Signature" value={signature} />
        </Facts>
      </div>
      <Button look="primary" onClick={onDone}>
        Done
      </Button>
    </Page>
  );
}
