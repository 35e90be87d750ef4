import { type ReactNode, useState } from "react";

import type { Balance, Launch } from "../bindings";
import { Amount } from "../components/Amount";
import { Button } from "../components/Button";
import { assetName } from "../format/address";
import { Concealed } from "../state/concealed";
import { TokenName } from "./TokenName";

// Anyone can send tokens to a public address, and they must not push the rest off the screen.
const ROWS_SHOWN = 2;

/** The wallet's tokens that are still sold on a Raydium LaunchLab curve. */
export function Launches({ assets, live }: { assets: Balance[]; live: boolean }): ReactNode {
  const [expanded, setExpanded] = useState(false);
  const rows = assets.flatMap((token) =>
    token.launch && token.launch.status !== "migrated" ? [{ token, launch: token.launch }] : [],
  );
  if (rows.length === 0) return null;
  return (
    <section className="section" aria-label="Tokens on LaunchLab">
      <div className="section-head">
        <h2>On Raydium LaunchLab {!live && <span className="tag plain">As last seen</span>}</h2>
        {rows.length > ROWS_SHOWN && (
          <Button look="quiet" small aria-expanded={expanded} onClick={() => setExpanded(!expanded)}>
            {expanded ? "Show fewer" : `Show ${rows.length - ROWS_SHOWN} more`}
          </Button>
        )}
      </div>
      <ul className="card entries">
        {(expanded ? rows : rows.slice(0, ROWS_SHOWN)).map((row) => (
          <Concealed key={row.token.asset} value={false}>
            <Row {...row} />
          </Concealed>
        ))}
      </ul>
    </section>
  );
}

function Row({ token, launch }: { token: Balance; launch: Launch }): ReactNode {
  const { status, price, quote_asset, raised, target, raised_percent } = launch;
  return (
    <li className="launch">
      <div>
        <span className="row">
          <strong title={token.asset}>{assetName(token.asset)}</strong>
          {status === "funding" ? (
            <span className="tag info">Funding</span>
          ) : (
            <span className="tag good">Funded, awaiting migration</span>
          )}
        </span>
        {token.metadata && <TokenName metadata={token.metadata} />}
      </div>
      <div className="launch-price">
        {price === null ? "No price" : <Amount amount={price} asset={quote_asset} />}
        <p className="hint">for one token, before fees</p>
      </div>
      <progress aria-label="Funds raised" max={100} value={raised_percent} />
      <p className="sum hint">
        <span>
          <Amount amount={raised} asset={quote_asset} /> raised of <Amount amount={target} asset={quote_asset} />
        </span>
        <span className="digits">{raised_percent}%</span>
      </p>
    </li>
  );
}
