import type { ReactNode } from "react";

import { CopyButton } from "./CopyButton";

/** A long code to hand to someone else, in full and ready to copy. */
export function SharedText({ name, text }: { name: string; text: string }): ReactNode {
  return (
    <section className="card group stack" aria-label={`Your ${name}`}>
      <p className="shared-text mono" translate="no">
        {text}
      </p>
      <CopyButton text={text} label={`Copy ${name}`} />
    </section>
  );
}
