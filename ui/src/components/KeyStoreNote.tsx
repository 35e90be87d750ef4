import { FileLock, KeyRound } from "lucide-react";
import type { ReactNode } from "react";

import type { AppState } from "../bindings";
import { Callout } from "./Callout";

export function KeyStoreNote({ state, watchOnly }: { state: AppState; watchOnly: boolean }): ReactNode {
  const secret = watchOnly ? "viewing key" : "seed";
  switch (state.key_store) {
    case "keyring":
      return (
        <Callout tone="info" icon={KeyRound} title={`Your ${secret} is in the system keyring`}>
          <p>It is encrypted with your password before the keyring gets it.</p>
        </Callout>
      );
    case "file":
      return (
        <Callout tone="warning" icon={FileLock} title="No system keyring was used">
          <p>
            Your {secret} is in a password-encrypted file in <span className="mono">{state.data_dir}</span>. Anyone who
            copies that file can try to guess the password, so it should be a long one.
          </p>
        </Callout>
      );
    case null:
      return null;
  }
}
