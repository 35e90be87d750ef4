import { type ReactNode, use } from "react";

import { assetName, isUnknownToken } from "../format/address";
import { splitAmount } from "../format/amount";
import { Concealed } from "../state/concealed";

interface Props {
  amount: string;
  asset: string;
  sign?: "+" | "−";
}

/**
 * An exact amount. Thousands are set apart by spacing alone: the wallet refuses `1,000` as
 * ambiguous, so it does not write it either, and a copied amount can be pasted back.
 */
export function Amount({ amount, asset, sign }: Props): ReactNode {
  const { groups, fraction } = splitAmount(amount);
  const unknown = isUnknownToken(asset);
  return (
    <span className="amount">
      {use(Concealed) ? (
        <span className="digits concealed" role="img" aria-label="Hidden amount">
          ••••
        </span>
      ) : (
        <span className="digits">
          {sign}
          {groups.map((group, index) => (
            <span key={index} className="thousands">
              {group}
            </span>
          ))}
          {fraction}
        </span>
      )}{" "}
      <span className="unit" title={unknown ? asset : undefined}>
        {assetName(asset)}
      </span>
      {unknown && (
        <>
          {" "}
          <span className="tag warning">Unknown token</span>
        </>
      )}
    </span>
  );
}
