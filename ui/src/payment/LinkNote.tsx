import { Link } from "lucide-react";
import { type ReactNode, useEffect, useEffectEvent, useState } from "react";

import { api } from "../api";
import type { PaymentLink, PaymentRequest } from "../bindings";
import { Callout } from "../components/Callout";
import { Memo } from "../components/Memo";
import { linkChange } from "./request";

interface Props {
  request: PaymentRequest;
  edit: (change: Partial<PaymentRequest>) => void;
}

/** Fills the form from a payment link in the address field. The wallet holds the payment to the link. */
export function LinkNote({ request, edit }: Props): ReactNode {
  const text = request.to ?? "";
  const [read, setRead] = useState<{ text: string; link: PaymentLink } | null>(null);
  const fill = useEffectEvent((asked: string, link: PaymentLink) => {
    if (asked !== text) return;
    setRead({ text, link });
    edit(linkChange(request, link));
  });

  useEffect(() => {
    // A link that cannot be read is explained on Review, and not while it is typed.
    if (text.includes("?")) api.readLink(text).then((link) => fill(text, link), String);
  }, [text]);

  if (read?.text !== text) return null;
  const words = [read.link.label, read.link.message].filter(Boolean).join(": ");
  return (
    <Callout tone="info" icon={Link} role="status" title="Filled in from a payment link">
      {words && (
        <>
          <Memo text={`“${words}”`} />
          <p className="hint">Whoever made the link wrote that. It does not prove who is paid.</p>
        </>
      )}
    </Callout>
  );
}
