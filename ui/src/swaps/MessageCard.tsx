import type { ReactNode } from "react";

import { CopyButton } from "../components/CopyButton";
import { QrCode } from "../components/QrCode";

const WORDING = {
  offer: {
    title: "Pass this offer to the other person",
    hint: "They accept it in their Gloam, and pass a reply back.",
  },
  reply: { title: "Pass this reply back", hint: "The other person cannot start their side without it." },
};

export function MessageCard({ message, kind }: { message: string; kind: keyof typeof WORDING }): ReactNode {
  const { title, hint } = WORDING[kind];
  return (
    <section className="card message" aria-label={`Your ${kind}`}>
      <div>
        <h2>{title}</h2>
        <p className="hint">{hint}</p>
        <p className="message-text mono" translate="no">
          {message}
        </p>
        <CopyButton text={message} label={`Copy ${kind}`} />
      </div>
      <QrCode text={message} label={`QR code of your ${kind}`} />
    </section>
  );
}
