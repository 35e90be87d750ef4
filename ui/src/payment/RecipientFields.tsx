import { Globe, ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";

import type { PaymentRequest, Problem } from "../bindings";
import { Choices } from "../components/Choices";
import { TextArea } from "../components/TextArea";
import { ContactPicker } from "../contacts/Contacts";
import { isSegwitAddress, shorten, sideOfAddress } from "../format/address";
import { useWallet } from "../state/snapshot";
import { LinkNote } from "./LinkNote";
import { recipientChange } from "./request";

interface Props {
  request: PaymentRequest;
  edit: (change: Partial<PaymentRequest>) => void;
  problem: Problem | null;
}

export function RecipientFields({ request, edit, problem }: Props): ReactNode {
  const { addresses, assets } = useWallet().overview;
  const { action, to, allow_off_curve } = request;
  const hasBitcoin = assets.some(({ asset }) => asset === "BTC");
  const setRecipient = (next: string | null): void => edit(recipientChange(request, next, hasBitcoin));

  return (
    <>
      {action === "withdraw" && (
        <Choices
          legend="Withdraw to"
          look="grid"
          choices={[
            { value: "own", label: "My public address", description: shorten(addresses.solana) },
            { value: "other", label: "Another address", description: "Any Solana wallet" },
          ]}
          value={to === null ? "own" : "other"}
          onChange={(choice) => setRecipient(choice === "own" ? null : "")}
        />
      )}
      {to !== null && (
        <ContactPicker
          address={to}
          takes={(address) => action === "send" || sideOfAddress(address) === "public"}
          onPick={setRecipient}
        />
      )}
      {to !== null && (
        <TextArea
          label="Recipient’s address"
          rows={action === "send" ? 3 : 1}
          autoFocus={action === "send"}
          enterSubmits
          value={to}
          onChange={setRecipient}
          hint={action === "send" && <PaymentKindHint address={to} asset={request.asset} />}
          problem={problem}
        />
      )}
      {action === "send" && <LinkNote request={request} edit={edit} />}
      {(allow_off_curve || problem?.code === "off_curve_address") && (
        <label className="checkbox consent">
          <input
            type="checkbox"
            checked={allow_off_curve}
            onChange={(event) => edit({ allow_off_curve: event.target.checked })}
          />
          I know that a program controls this address, such as a multisig vault, and that it can use these funds.
        </label>
      )}
    </>
  );
}

function PaymentKindHint({ address, asset }: { address: string; asset: string }): ReactNode {
  if (isSegwitAddress(address)) {
    return (
      <span className="kind-hint exposed">
        <Globe />{" "}
        {asset === "BTC" ? "Bitcoin payment. Anyone can see it." : "This is a Bitcoin address, which takes only BTC."}
      </span>
    );
  }
  if (asset === "BTC") return "A Bitcoin address.";
  switch (sideOfAddress(address)) {
    case "shielded":
      return (
        <span className="kind-hint private">
          <ShieldCheck /> Private payment, from your shielded balance
        </span>
      );
    case "public":
      return (
        <span className="kind-hint exposed">
          <Globe /> Public payment, from your public balance. Anyone can see it.
        </span>
      );
    case null:
      return "A shielded address, which starts with “gloam”, a Solana or Bitcoin address, or a payment link.";
  }
}
