import type { ReactNode } from "react";

import { PasswordField } from "../../components/PasswordField";
import { TextField } from "../../components/TextField";
import { AddressList } from "./AddressList";
import type { FieldsProps } from "./PartForm";

export function FeedFields({ settings, edit }: FieldsProps): ReactNode {
  return (
    <>
      <TextField
        label="WebSocket"
        placeholder="wss://…"
        hint="Left blank, it is looked for beside your RPC endpoints."
        value={settings.ws_url ?? ""}
        onChange={(ws_url) => edit({ ws_url })}
      />
      <div className="columns">
        <TextField
          label="Yellowstone gRPC"
          placeholder="https://…"
          hint="Used instead, while it works."
          value={settings.grpc_url ?? ""}
          onChange={(grpc_url) => edit({ grpc_url })}
        />
        <PasswordField
          label="gRPC token"
          value={settings.grpc_token ?? ""}
          onChange={(grpc_token) => edit({ grpc_token })}
        />
      </div>
      <AddressList
        label="Lookup tables"
        hint="One a line. They make transactions smaller, and “gloam table create” makes one."
        addresses={settings.lookup_tables}
        onChange={(lookup_tables) => edit({ lookup_tables })}
      />
    </>
  );
}
