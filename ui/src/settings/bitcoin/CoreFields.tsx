import type { ReactNode } from "react";

import { Checkbox } from "../../components/Checkbox";
import { Choices } from "../../components/Choices";
import { PasswordField } from "../../components/PasswordField";
import { TextField } from "../../components/TextField";
import type { BackendDraft, HostDraft } from "./backend";

interface Props {
  draft: BackendDraft;
  edit: (change: Partial<BackendDraft>) => void;
}

export function CoreFields({ draft, edit }: Props): ReactNode {
  return (
    <>
      <TextField
        label="RPC URL"
        placeholder="http://127.0.0.1:8332"
        hint={
          draft.tunnelled
            ? "The tunnel’s end on this computer, at 127.0.0.1."
            : "A node on another computer needs https:// or a tunnel."
        }
        value={draft.url}
        onChange={(url) => edit({ url })}
      />
      <Choices<BackendDraft["login"]>
        legend="Sign in with"
        look="segments"
        choices={[
          { value: "cookie", label: "A cookie file" },
          { value: "password", label: "A user and password" },
        ]}
        value={draft.login}
        onChange={(login) => edit({ login })}
      />
      {draft.login === "cookie" ? (
        <TextField
          label="Cookie file"
          hint="The full path of .cookie, in the node’s data folder."
          value={draft.cookieFile}
          onChange={(cookieFile) => edit({ cookieFile })}
        />
      ) : (
        <div className="columns">
          <TextField label="RPC user" value={draft.user} onChange={(user) => edit({ user })} />
          <PasswordField label="RPC password" value={draft.password} onChange={(password) => edit({ password })} />
        </div>
      )}
      <TextField
        label="Node’s wallet (optional)"
        hint="Only for your own calls to the node. Gloam keeps nothing in it."
        value={draft.wallet}
        onChange={(wallet) => edit({ wallet })}
      />
      <Checkbox
        label="Reach it through an SSH tunnel"
        checked={draft.tunnelled}
        onChange={(tunnelled) => edit({ tunnelled })}
      />
      {draft.tunnelled && (
        <div className="stack nested">
          <HostFields name="SSH" value={draft.target} onChange={(target) => edit({ target })} />
          <div className="columns">
            <TextField
              label="Private key file"
              hint="Its full path. No other key is tried."
              value={draft.identity}
              onChange={(identity) => edit({ identity })}
            />
            <TextField
              label="RPC port on that host"
              placeholder="As in the RPC URL"
              value={draft.remotePort}
              onChange={(remotePort) => edit({ remotePort })}
            />
          </div>
          <Checkbox label="Go by way of a jump host" checked={draft.jumps} onChange={(jumps) => edit({ jumps })} />
          {draft.jumps && <HostFields name="Jump" value={draft.jump} onChange={(jump) => edit({ jump })} />}
        </div>
      )}
    </>
  );
}

function HostFields({
  name,
  value,
  onChange,
}: {
  name: string;
  value: HostDraft;
  onChange: (value: HostDraft) => void;
}): ReactNode {
  return (
    <div className="host-fields">
      <TextField label={`${name} host`} value={value.host} onChange={(host) => onChange({ ...value, host })} />
      <TextField label={`${name} user`} value={value.user} onChange={(user) => onChange({ ...value, user })} />
      <TextField
        label={`${name} port`}
        placeholder="22"
        value={value.port}
        onChange={(port) => onChange({ ...value, port })}
      />
    </div>
  );
}
