import type { ReactNode } from "react";

import { Choices } from "../../components/Choices";
import { SelectField } from "../../components/SelectField";
import { TextField } from "../../components/TextField";
import type { FieldsProps } from "./PartForm";

const PERCENTILES = [25, 50, 75, 95, 99].map((value) => ({ value: String(value), label: `${value}th percentile` }));
const MARGINS = [0, 5, 10, 20, 30, 50, 100].map((value) => ({ value: String(value), label: `${value}%` }));
const SOURCES = [
  { value: "rpc", label: "Any RPC endpoint" },
  { value: "helius", label: "Helius" },
  { value: "quicknode", label: "QuickNode" },
  { value: "triton", label: "Triton" },
];
const TIP_LEVELS = [
  ...PERCENTILES.map(({ value, label }) => ({ value: `p${value}`, label })),
  { value: "ema", label: "Moving average of the median" },
];

type Pricing = "dynamic" | "exact" | "none";

function pricingOf(setting: string | null): Pricing {
  if (setting === null || setting === "dynamic") return "dynamic";
  return setting === "none" ? "none" : "exact";
}

export function FeeFields({ settings, edit }: FieldsProps): ReactNode {
  return (
    <>
      <PricingFields
        name="Priority fee"
        value={settings.priority_fee}
        onChange={(priority_fee) => edit({ priority_fee })}
      >
        <div className="columns">
          <SelectField
            label="Normal speed matches"
            hint="Of what others paid lately."
            options={PERCENTILES}
            value={String(settings.percentile ?? 75)}
            onChange={(value) => edit({ percentile: Number(value) })}
          />
          <SelectField
            label="Prices from"
            hint="A provider’s own method needs its endpoint."
            options={SOURCES}
            value={settings.fee_source ?? "rpc"}
            onChange={(fee_source) => edit({ fee_source })}
          />
        </div>
      </PricingFields>
      <PricingFields name="Tip" value={settings.tip} onChange={(tip) => edit({ tip })}>
        <SelectField
          label="Tip at normal speed"
          hint="Only a route is tipped, and never less than it asks."
          options={TIP_LEVELS}
          value={settings.tip_level ?? "p50"}
          onChange={(tip_level) => edit({ tip_level })}
        />
      </PricingFields>
      <div className="columns">
        <TextField
          label="Most in fee and tip together"
          aside="SOL"
          placeholder="0.004"
          hint="For one transaction."
          value={settings.max_fee ?? ""}
          onChange={(max_fee) => edit({ max_fee })}
        />
        <TextField
          label="Most in tip"
          aside="SOL"
          placeholder="0.004"
          value={settings.max_tip ?? ""}
          onChange={(max_tip) => edit({ max_tip })}
        />
      </div>
      <SelectField
        label="Compute margin"
        hint="Added to what a transaction used in simulation. Too little, and it may fail."
        options={MARGINS}
        value={String(settings.compute_margin ?? 10)}
        onChange={(value) => edit({ compute_margin: Number(value) })}
      />
    </>
  );
}

interface PricingProps {
  name: string;
  value: string | null;
  onChange: (value: string) => void;
  /** What a dynamic price depends on. */
  children: ReactNode;
}

function PricingFields({ name, value, onChange, children }: PricingProps): ReactNode {
  const pricing = pricingOf(value);
  return (
    <>
      <Choices<Pricing>
        legend={name}
        look="segments"
        choices={[
          { value: "dynamic", label: "Going price" },
          { value: "exact", label: "Exact" },
          { value: "none", label: "None" },
        ]}
        value={pricing}
        onChange={(next) => onChange(next === "exact" ? "0.001" : next)}
      />
      {pricing === "dynamic" && children}
      {pricing === "exact" && (
        <TextField label={`${name} for each transaction`} aside="SOL" value={value ?? ""} onChange={onChange} />
      )}
    </>
  );
}
