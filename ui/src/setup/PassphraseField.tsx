import type { ReactNode } from "react";

import { PasswordField } from "../components/PasswordField";

export function PassphraseField({ value, onChange }: { value: string; onChange: (value: string) => void }): ReactNode {
  const hint =
    value === value.trim()
      ? "Only if the phrase has one, also called a 25th word. It is not a wallet’s password."
      : "It starts or ends with a space, which counts as part of it.";
  return <PasswordField label="Passphrase" aside="Optional" hint={hint} value={value} onChange={onChange} />;
}
