import { CircleHelp, Snowflake } from "lucide-react";
import type { ReactNode } from "react";

import type { Balance, Side } from "../bindings";
import { Amount } from "../components/Amount";
import { isZero } from "../format/amount";

/** What keeps a balance from being what it seems: a freeze, or amounts that could not be worked out. */
export function TokenState({ balance, side }: { balance: Balance; side: Side }): ReactNode {
  const { asset, frozen, raw } = balance;
  return (
    <>
      {side === "public" && !isZero(frozen) && (
        <span className="pending hint">
          <Snowflake />
          {frozen === balance.public ? (
            "Frozen by its issuer"
          ) : (
            <span>
              <Amount amount={frozen} asset={asset} /> frozen by its issuer
            </span>
          )}
        </span>
      )}
      {raw && (
        <span className="pending hint">
          <CircleHelp />
          In raw units: what they come to is not known
        </span>
      )}
    </>
  );
}
