import { Clock, Globe, Landmark, ShieldCheck } from "lucide-react";
import { type ReactNode, useState } from "react";

import type { Balance, Side } from "../bindings";
import { Amount } from "../components/Amount";
import { isUnknownToken } from "../format/address";
import { isZero } from "../format/amount";
import { counted } from "../format/count";
import { TokenName } from "./TokenName";
import { TokenState } from "./TokenState";

// A wallet with many tokens must not push the rest of Home off the screen.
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
  /** Whether the tokens that the wallet has only ever been sent are shown. */
  unfolded: boolean;
  onUnfold: (unfolded: boolean) => void;
}

export function BalanceCard({ side, assets, watchOnly, unfolded, onUnfold }: Props): ReactNode {
  const [expanded, setExpanded] = useState(false);
  const { title, caption, icon: Icon } = SIDES[side];
  const isPending = (balance: Balance): boolean =>
    side === (balance.asset === "BTC" ? "public" : "shielded") && !isZero(balance.pending);
  const tokens = assets.filter((row) => isUnknownToken(row.asset) && (!isZero(row[side]) || isPending(row)));
  const rows = [
    ...assets.filter(({ asset }) => !isUnknownToken(asset) && (asset !== "BTC" || side === "public")),
    ...tokens.filter((row) => !row.folded),
  ];
  const unasked = tokens.filter((row) => row.folded);
  const shown = [...(expanded ? rows : rows.slice(0, ROWS_SHOWN)), ...(unfolded ? unasked : [])];

  return (
    <section className={`card balance ${side}`} aria-label={`${title} balance`}>
      <header>
        <h2>
          <Icon /> {title}
        </h2>
        <span className="hint">{watchOnly ? "Seen with a viewing key" : caption}</span>
      </header>
      <ul>
        {shown.map((row) => (
          <li key={row.asset} className={row[side].length > LONG_AMOUNT ? "long" : undefined}>
            <Amount amount={row[side]} asset={row.asset} />
            {row.metadata && <TokenName metadata={row.metadata} />}
            <TokenState balance={row} side={side} />
            {side === "public" && row.staked && (
              <span className="pending hint">
                <Landmark />
                <span>
                  <Amount sign="+" amount={row.staked} asset={row.asset} /> staked
                </span>
              </span>
            )}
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
      {unasked.length > 0 && (
        <button type="button" className="more hint" aria-expanded={unfolded} onClick={() => onUnfold(!unfolded)}>
          {unfolded ? "Hide" : "Show"} {counted(unasked.length, "token")} that you did not ask for
        </button>
      )}
    </section>
  );
}
