import { ChevronDown } from "lucide-react";
import type { ReactNode } from "react";

import { Field, type FieldProps } from "../components/Field";
import { assetName, isUnknownToken } from "../format/address";

interface Props extends FieldProps {
  assets: string[];
  /** Null stands for a token that is not in the list. */
  value: string | null;
  onChange: (asset: string | null) => void;
  takesOthers?: boolean;
}

export function AssetField({ assets, value, onChange, takesOthers, ...field }: Props): ReactNode {
  // Without its option, the list would show one asset while the request named another.
  const listed = value === null || assets.includes(value) ? assets : [...assets, value];
  return (
    <Field {...field}>
      {(control) => (
        <div className="select">
          <select
            {...control}
            className="input large"
            value={value ?? ""}
            onChange={(event) => onChange(event.target.value || null)}
          >
            {listed.map((asset) => (
              <option key={asset} value={asset}>
                {isUnknownToken(asset) ? `${assetName(asset)} (unknown token)` : asset}
              </option>
            ))}
            {takesOthers && <option value="">Another token…</option>}
          </select>
          <ChevronDown />
        </div>
      )}
    </Field>
  );
}
