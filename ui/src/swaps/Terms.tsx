import { ArrowRight, ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";

import type { Swap } from "../bindings";
import { Amount } from "../components/Amount";

export function Terms({ give, get, shielded }: Pick<Swap, "give" | "get" | "shielded">): ReactNode {
  return (
    <div className="terms">
      <div>
        <p className="hint">You give</p>
        <p className="headline-amount">
          <Amount {...give} />
        </p>
      </div>
      <ArrowRight />
      <div>
        <p className="hint row">
          You get
          {shielded && (
            <span className="kind-hint private">
              <ShieldCheck /> Shielded
            </span>
          )}
        </p>
        <p className="headline-amount">
          <Amount {...get} />
        </p>
      </div>
    </div>
  );
}
