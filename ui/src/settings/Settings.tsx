import { type ReactNode, useState } from "react";

import { Button } from "../components/Button";
import { Choices } from "../components/Choices";
import { AddressFact, Fact, Facts } from "../components/Facts";
import { KeyStoreNote } from "../components/KeyStoreNote";
import { Page } from "../components/Page";
import { PracticeKeyNote } from "../components/PoolNotes";
import { LockButton } from "../shell/LockButton";
import type { Navigate } from "../shell/navigation";
import { useWallet } from "../state/snapshot";
import { savedTheme, saveTheme, type Theme } from "../state/theme";
import { JupiterSettings } from "../trade/JupiterSettings";
import { Assistants } from "./assistants/Assistants";
import { BitcoinGroup } from "./bitcoin/BitcoinGroup";
import { NetworkSettings } from "./NetworkSettings";
import { Programs } from "./Programs";
import { ProxySettings } from "./ProxySettings";
import { AutoLockChoice } from "./ScreenPrivacy";
import { SendingGroup } from "./sending/SendingGroup";
import { TokenAccounts } from "./TokenAccounts";
import { YourData } from "./YourData";

export function Settings({ navigate }: { navigate: Navigate }): ReactNode {
  const { state, overview } = useWallet();
  const watchOnly = overview.watch_only;
  return (
    <Page wide title="Settings">
      <Group title="Network">
        <NetworkSettings />
      </Group>
      <Group title="Proxy">
        <ProxySettings />
      </Group>
      {!watchOnly && (
        <>
          <Group title="Sending">
            <SendingGroup key={state.network} />
          </Group>
          <Group title="Bitcoin">
            <BitcoinGroup />
          </Group>
          <Group title="Token trades">
            <JupiterSettings key={state.network} />
          </Group>
          <Group title="Token accounts">
            <TokenAccounts key={state.network} />
          </Group>
        </>
      )}
      <Group title="Security">
        <KeyStoreNote state={state} watchOnly={watchOnly} />
        <div className="row">
          {!watchOnly && <Button onClick={() => navigate({ page: "phrase" })}>Show recovery phrase</Button>}
          <Button onClick={() => navigate({ page: "viewing-key" })}>Show viewing key</Button>
          <Button onClick={() => navigate({ page: "password" })}>Change password</Button>
          <LockButton look="secondary" />
        </div>
        <AutoLockChoice />
      </Group>
      <Group title="Your data">
        <YourData navigate={navigate} />
      </Group>
      <Group title="Assistants">
        <Assistants />
      </Group>
      <Group title="Appearance">
        <ThemeChoice />
      </Group>
      <Group title="Programs">
        {/* Another network, or its first answer, calls for another check. */}
        <Programs key={overview.pool.state === "ready" ? overview.pool.address : overview.pool.state} />
      </Group>
      <Group title="About">
        <About />
      </Group>
    </Page>
  );
}

function Group({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <section className="section" aria-label={title}>
      <h2>{title}</h2>
      <div className="card group stack">{children}</div>
    </section>
  );
}

function ThemeChoice(): ReactNode {
  const [theme, setTheme] = useState(savedTheme);
  return (
    <Choices<Theme>
      legend="Theme"
      hideLegend
      look="segments"
      choices={[
        { value: "system", label: "System" },
        { value: "light", label: "Light" },
        { value: "dark", label: "Dark" },
      ]}
      value={theme}
      onChange={(next) => {
        saveTheme(next);
        setTheme(next);
      }}
    />
  );
}

function About(): ReactNode {
  const { state, overview } = useWallet();
  const { pool } = overview;
  return (
    <>
      <Facts>
        <Fact label="Version">Gloam {state.version}</Fact>
        <Fact label="Data folder">
          <span className="mono">{state.data_dir}</span>
        </Fact>
        {pool.state === "ready" ? (
          <>
            <AddressFact label="Pool" value={pool.address} />
            <Fact label="Pool entries">
              {pool.entries}
              <p className="hint">
                Everyone’s deposits, payments and withdrawals. With few, yours are easier to guess.
              </p>
            </Fact>
          </>
        ) : (
          <Fact label="Pool">{pool.state === "unavailable" ? pool.reason : "The network has not answered yet."}</Fact>
        )}
      </Facts>
      <PracticeKeyNote pool={pool} />
    </>
  );
}
