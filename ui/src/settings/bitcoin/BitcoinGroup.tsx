import type { ReactNode } from "react";

import { BitcoinNote } from "../../components/BitcoinNote";
import { Callout } from "../../components/Callout";
import { Disclosure } from "../../components/Disclosure";
import { Points } from "../../components/Points";
import { useWallet } from "../../state/snapshot";
import { AddressWatch } from "./AddressWatch";
import { BackendSettings } from "./BackendSettings";
import { NodeCall } from "./NodeCall";
import { TunnelControls } from "./TunnelControls";

export function BitcoinGroup(): ReactNode {
  const { bitcoin, bitcoin_warnings: warnings } = useWallet().overview;
  return (
    <>
      {bitcoin.state === "unknown" && <p>The back end has not answered yet.</p>}
      {bitcoin.state === "syncing" && <p>Reading the chain, at block {bitcoin.height}.</p>}
      {bitcoin.state === "ready" && <p>Connected, and up to date at block {bitcoin.height}.</p>}
      <BitcoinNote bitcoin={bitcoin} />
      {warnings.length > 0 && (
        <Callout tone="warning" role="status" title="Bitcoin works, but not through every server">
          <Points points={warnings} />
        </Callout>
      )}
      <Disclosure title="Back end">
        <BackendSettings />
      </Disclosure>
      {bitcoin.state !== "unavailable" && (
        <>
          <Disclosure title="Node and tunnel">
            <TunnelControls />
          </Disclosure>
          <Disclosure title="Call the node">
            <NodeCall />
          </Disclosure>
          <Disclosure title="Watch an address">
            <AddressWatch />
          </Disclosure>
        </>
      )}
    </>
  );
}
