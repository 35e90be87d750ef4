// The address book, where other screens draw on it.

import { BookUser } from "lucide-react";
import type { ReactNode } from "react";

import { SelectField } from "../components/SelectField";
import { useWallet } from "../state/snapshot";

/** The name that the address book gives exactly this address, if any. */
export function ContactName({ address }: { address: string }): ReactNode {
  const contact = useWallet().overview.contacts.find((contact) => contact.address === address);
  return (
    contact && (
      <p className="kind-hint contact-name">
        <BookUser role="img" aria-label="Your contact" aria-hidden={false} /> {contact.name}
      </p>
    )
  );
}

interface PickerProps {
  address: string;
  /** Which addresses can take this kind of payment. */
  takes: (address: string) => boolean;
  onPick: (address: string) => void;
}

export function ContactPicker({ address, takes, onPick }: PickerProps): ReactNode {
  const contacts = useWallet().overview.contacts.filter((contact) => takes(contact.address));
  if (contacts.length === 0) return null;
  return (
    <SelectField
      label="Contact"
      options={[
        { value: "", label: "Not in the address book" },
        ...contacts.map((contact) => ({ value: contact.address, label: contact.name })),
      ]}
      value={contacts.some((contact) => contact.address === address) ? address : ""}
      onChange={onPick}
    />
  );
}
