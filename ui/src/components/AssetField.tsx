import type { ReactNode } from "react";

import { assetName, isUnknownToken } from "../format/address";
import type { FieldProps } from "./Field";
import { SelectField } from "./SelectField";

interface Props extends FieldProps {
  assets: string[];
  /** The chosen asset, or null for a token that is not in the list. */
  value: string | null;
  onChange: (asset: string | null) => void;
  takesOthers?: boolean;
}

export function AssetField({ assets, value, onChange, takesOthers, ...field }: Props): ReactNode {
  // Without its option, the list would show one asset while the request named another.
  const listed = value === null || assets.includes(value) ? assets : [...assets, value];
  const options = listed.map((asset) => ({
    value: asset,
    label: isUnknownToken(asset) ? `${assetName(asset)} (unknown token)` : asset,
  }));
  if (takesOthers) options.push({ value: "", label: "Another token…" });
  return (
    <SelectField {...field} large options={options} value={value ?? ""} onChange={(asset) => onChange(asset || null)} />
  );
}
