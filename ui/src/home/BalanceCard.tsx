import { Clock, Globe, ShieldCheck } from "lucide-react";
import { type ReactNode, useState } from "react";

import type { Balance, Side } from "../bindings";
import { Amount } from "../components/Amount";
import { isUnknownToken } from "../format/address";
import { isZero } from "../format/amount";
import { TokenName } from "./TokenName";
import { TokenState } from "./TokenState";

// Anyone can send tokens to a public address, and they must not push the rest off the screen.
const ROWS_SHOWN = 4;
// Beyond this many characters the leading amount no longer fits the card at full size.
const LONG_AMOUNT = 12;

const SIDES = {
  shielded: { title: "Shielded", caption: "Only you can see it", icon: ShieldCheck },
  public: { title: "Public", caption: "Anyone can see it", icon: Globe },
};

interface Props {
  side: Side;
  assets: Balance[];
  watchOnly?: boolean;
}

export function BalanceCard({ side, assets, watchOnly }: Props): ReactNode {
  const [expanded, setExpanded] = useState(false);
  const { title, caption, icon: Icon } = SIDES[side];
  const isPending = (balance: Balance): boolean =>
    side === (balance.asset === "BTC" ? "public" : "shielded") && !isZero(balance.pending);
  const rows = [
    ...assets.filter(({ asset }) => !isUnknownToken(asset) && (asset !== "BTC" || side === "public")),
    // Last, so that a stranger's tokens cannot hide BTC.
    ...assets.filter((row) => isUnknownToken(row.asset) && (!isZero(row[side]) || isPending(row))),
  ];

  return (
    <section className={`card balance ${side}`} aria-label={`${title} balance`}>
      <header>
        <h2>
          <Icon /> {title}
        </h2>
        <span className="hint">{watchOnly ? "Seen with a viewing key" : caption}</span>
      </header>
      <ul>
        {(expanded ? rows : rows.slice(0, ROWS_SHOWN)).map((row) => (
          <li key={row.asset} className={row[side].length > LONG_AMOUNT ? "long" : undefined}>
            <Amount amount={row[side]} asset={row.asset} />
            {row.metadata && <TokenName metadata={row.metadata} />}
            <TokenState balance={row} side={side} />
            {isPending(row) && (
              <span className="pending hint">
                <Clock />
                <span>
                  <Amount sign="+" amount={row.pending} asset={row.asset} />{" "}
                  {row.asset === "BTC" ? "incoming, not yet confirmed" : "pending, not yet spendable"}
                </span>
              </span>
            )}
          </li>
        ))}
      </ul>
      {rows.length > ROWS_SHOWN && (
        <button type="button" className="more hint" aria-expanded={expanded} onClick={() => setExpanded(!expanded)}>
          {expanded ? "Show fewer" : `Show ${rows.length - ROWS_SHOWN} more`}
        </button>
      )}
    </section>
  );
}
